# shellcheck shell=bash
# The shared Harwell-Boeing files give what their index says, and the shared files that were once misread give their right results.
. tests/support/shell.sh
need_shared
files=$SHARED/faults/files

# is FILE VALUE...: the text file holds these values.
is() {
  awk -v values="${*:2}" 'BEGIN { n = split(values, x) } ($1 - x[NR]) ^ 2 > 1e-12 { bad = 1 } END { exit bad || NR != n }' "$1" ||
    fail "expected ${*:2} in $(cat "$1")"
}

for ranks in 1 2; do
  count=0
  while IFS=$'\t' read -r file _ _ rows columns _ nonzeros sum frobenius; do
    expect 0 on "$ranks" "$JBUA" info "$SHARED/boeing/$file" -json
    holds "[.format, .rows, .columns, .nonzeros] == [\"boeing\", $rows, $columns, $nonzeros]"
    holds "[.sum - ($sum), .frobenius - $frobenius] | map(fabs) | max <= 1e-14 * $frobenius"
    [ "$file" != lp_afiro.rra ] || holds '.right_hand_sides == 1'
    count=$((count + 1))
  done < <(tail -n +2 "$SHARED/boeing/INDEX.tsv")
  [ "$count" -gt 0 ] || fail "the index is empty"

  echo '%%MatrixMarket matrix coordinate pattern general' $'\n3 3 3\n1 1\n2 2\n3 3' >"$SCRATCH/identity"
  expect 0 on "$ranks" "$JBUA" solve "$SCRATCH/identity" "$files/rhs_index_value.csv" -ksp_jbua_accelerate -output "$SCRATCH/x.txt"
  is "$SCRATCH/x.txt" 0 0 100
  expect 0 on "$ranks" "$JBUA" solve "$SCRATCH/identity" "$files/vecview_two_ranks.txt" -ksp_jbua_accelerate -output "$SCRATCH/x.txt"
  is "$SCRATCH/x.txt" 1.5 3 4.5

  expect 0 on "$ranks" "$JBUA" solve "$files/sbaij_upper_triangle.petsc" -ksp_jbua_accelerate
  says 'warning: .*half of a symmetric matrix; give -mirror'
  expect 0 on "$ranks" "$JBUA" solve "$files/sbaij_upper_triangle.petsc" -mirror -output "$SCRATCH/x.txt" -json
  holds '.nonzeros == 13 and .rhs == "binary"'
  is "$SCRATCH/x.txt" 1 1 1 1 1

  # The second differences of x are 1 to 5.
  expect 0 on "$ranks" "$JBUA" solve "$files/mat_pmat_rhs.petsc" -ksp_jbua_accelerate -output "$SCRATCH/x.txt"
  is "$SCRATCH/x.txt" 5.8333333 10.6666667 13.5 13.3333333 9.1666667
done
