#!/usr/bin/env bash
# Prints the man page or the manual's page of options, with the parts between BEGIN and END made anew from the program's help.
#
#   reference.sh JBUA FILE
set -euo pipefail
jbua=$1

# Lines of kind, command, name and text, with tabs between. The help's first column is 31 characters wide.
entries() {
  local command
  for command in '' $("$jbua" -help | awk '/^  [a-z]/ { print $1 }'); do
    "$jbua" ${command:+"$command"} -help | awk -v command="$command" -v OFS='\t' '
      /^  / { name = substr($0, 3, 28); sub(/ +$/, "", name) }
      /^  -/ && !(command && name ~ /^-(json|help)$/) { print "option", command, name, substr($0, 32) }
      NR == 1 && command { usage = $0; sub(/^Usage: jbua /, "", usage); sub(/ .OPTIONS.$/, "", usage) }
      NR == 2 && command { print "command", command, usage, $0 }
      NR > 2 && /^[A-Za-z]/ && command { print "note", command, "", $0 }'
  done
}

make_man() {
  entries | awk -F'\t' '
    { gsub(/-/, "\\-", $3); gsub(/-/, "\\-", $4) }
    $1 == "command" { print ".SS " $3 "\n" $4 }
    $1 == "option" { print ".TP\n.B " $3 "\n" $4 }
    $1 == "note" { print (kind == "note" ? "" : ".PP\n") $4 }
    { kind = $1 }'
}

# An option that several commands have in the same words gets one row. Those of the plugin are in its own table.
make_program() {
  printf '| option | in | meaning |\n|---|---|---|\n'
  entries | awk -F'\t' '
    $1 != "option" || $3 ~ /^-ksp_jbua/ { next }
    { key = "`" $3 "` | @ | " $4 }
    !(key in users) { order[++count] = key; users[key] = $2 ? $2 : "all"; next }
    { users[key] = users[key] ", " $2 }
    END { for (k = 1; k <= count; k++) { row = order[k]; sub(/@/, users[row], row); print "| " row " |" } }'
}

# PETSc writes "-name <now VALUE : formerly VALUE>: text (choose one of) a b (Setter)", with variations.
# shellcheck disable=SC2016 # Markdown's backquotes
petsc_options() { # KSP or PC, and the options that choose it
  printf '| `-%s_jbua_…` | meaning |\n|---|---|\n' "${1,,}"
  "$jbua" solve heat:2 -help_petsc "${@:2}" | sed -nE '
    /\('"$1"'JBUASet[A-Za-z]*\)$/!d
    s/^ *-[a-z]*_jbua_([a-z_]*):? <(now )?([^ >]*)[^>]*>:? (.*) \([A-Z]*JBUASet[A-Za-z]*\)$/| `\1` | \4 (\L\3\E) |/
    s/ \(choose one of\) (.*) \(/: `\L\1\E` (/; s/ \(\)//; s/\.\)/)/; p' | awk '!seen[$0]++'
}

make_plugin() {
  petsc_options KSP
}

make_pc() {
  petsc_options PC -ksp_type cg -pc_type jbua
}

while IFS= read -r line; do
  [[ $line != *' END '* ]] || skipping=''
  [ -n "${skipping:-}" ] || printf '%s\n' "$line"
  if [[ $line =~ \ BEGIN\ ([a-z]+) ]]; then
    "make_${BASH_REMATCH[1]}"
    skipping=1
  fi
done <"$2"
