# shellcheck shell=bash
# The man page and the manual list the options as the help does, and every link of the manual leads somewhere.
. tests/support/shell.sh

for page in share/man/jbua.1 share/doc/options.md; do
  expect 0 share/make/reference.sh "$JBUA" "$page"
  diff "$page" "$SCRATCH/out" || fail "$page is stale: run make reference"
done
[ "$(grep -c '^| `[a-z]' share/doc/options.md)" = "$(grep -o 'JBUASet[A-Za-z]*' include/jbua.h | grep -vc 'Function$')" ] ||
  fail "the manual does not have one option for each setter"

for page in README.md share/doc/*.md; do
  while IFS='#' read -r target anchor; do
    file=$(dirname "$page")/${target:-$(basename "$page")}
    [ -e "$file" ] || fail "$page links to $target, which is missing"
    [ -z "$anchor" ] || sed -n 's/^#\+ //p' "$file" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9\n-' | grep -x -- "$anchor" >/dev/null ||
      fail "$page links to $target#$anchor, which is no heading"
  done < <(grep -oP '\]\(\K(?!https:)[^)]+' "$page")
done
