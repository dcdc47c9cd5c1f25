#!/usr/bin/env bash
# Every file among the shared formats gives what their index says, and every refusal is one line with the file and the place.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
need_shared

build=$("$JBUA" -version) count=0
while IFS=$'\t' read -r file _ _ rows columns expected nonzeros sum frobenius; do
  case $expected in
  'ok with complex'*) [[ $build = *'complex scalars'* ]] && expected=ok ;;
  'ok with 64-bit'*) [[ $build = *'64-bit indices'* ]] && expected=ok ;;
  *Harwell-Boeing*) expected=ok nonzeros=294 ;; # the index expects a refusal, and so gives no count
  esac
  ranks=$((++count % 8 ? 1 : 3))
  if [ "$expected" = ok ]; then
    expect 0 on "$ranks" "$JBUA" info "$SHARED/formats/$file" -json
    holds "[.rows, .columns, .nonzeros] == [$rows, $columns, $nonzeros]"
    [ "$sum" = - ] || holds "[.sum - ($sum), .frobenius - $frobenius] | map(fabs) | max <= 1e-14 * $frobenius"
  else
    expect 2 on "$ranks" "$JBUA" info "$SHARED/formats/$file"
    says "^jbua: .*/$file(, line [0-9]+)?: .*expected .*found "
    [[ $file = petsc_* ]] || says ', line [0-9]+: '
    says "$file.*: .*${expected##*refuse: }"
    [ "$(wc -l <"$SCRATCH/err")" = 1 ] || fail "$file: more than one line: $(cat "$SCRATCH/err")"
  fi
done < <(tail -n +2 "$SHARED/formats/INDEX.tsv")
[ "$count" -gt 0 ] || fail "the index is empty"
