#!/usr/bin/env bash
# What info and convert report, against figures worked by hand, and the sample matrices solve.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

odd=$SCRATCH/$'a "quoted", \\ caf\xc3\xa9\n%s.mtx'
printf '%s\n' '%%MatrixMarket matrix coordinate integer symmetric' '3 3 4' '1 1 5' '2 1 -2' '2 2 1' '3 2 1' >"$odd"
for ranks in 1 4; do
  expect 0 on "$ranks" "$JBUA" info "$odd" -json
  holds '[.rows, .columns, .nonzeros, .sum, .frobenius, .zero_diagonals, .dominant_rows] == [3, 3, 6, 4, 6, 1, 1]'
  holds '[.format, .stored_as, .has_rhs] == ["coordinate", "symmetric", false]'
  [ "$(jq -r .file "$SCRATCH/out")" = "$odd" ] || fail "the name changed in JSON"
done
expect 0 "$JBUA" info "$odd"
says '^size +3 x 3$'
says '^diagonal +zero in 1 and dominant in 1 of the rows$'
[ ! -s "$SCRATCH/err" ] || fail "a warning about a good file"
expect 0 "$JBUA" convert "$odd" "$SCRATCH/a.petsc" -json
holds '[.format, .rows, .columns, .nonzeros, .has_rhs] == ["petsc-mat", 3, 3, 6, false]'

expect 0 "$JBUA" info <(sed s/symmetric/general/ "$odd")
says 'warning: .*only one triangle'
sed s/symmetric/general/ "$odd" >"$SCRATCH/half.mtx"
expect 0 "$JBUA" info "$SCRATCH/half.mtx" -mirror false
[ ! -s "$SCRATCH/err" ] || fail "a warning about a matrix that is said to be triangular"
echo '-matload_block_size 3' >"$SCRATCH/half.mtx.info"
expect 0 on 2 "$JBUA" info "$SCRATCH/half.mtx" -mirror -json
holds '[.nonzeros, .sum, .frobenius, .block_size] == [6, 4, 6, 3]'
expect 0 "$JBUA" info "$odd" -mirror
says 'warning: .*nothing is mirrored'
if [[ $("$JBUA" -version) = *complex* ]]; then
  expect 0 "$JBUA" info <(printf '%s\n' '1 1 5 0' '1 2 1 3' '2 2 5 0') -mirror_hermitian -json
  holds '[.nonzeros, .sum, .sum_imaginary] == [4, 12, 0]'
fi

expect 0 "$JBUA" info <(printf '%s\n' 1,250 -12,500 7) -json
says 'warning: .*thousands'
holds '.sum == -4.25'
expect 0 "$JBUA" info <(printf '%s\n' 1,250 0,500 7)
[ ! -s "$SCRATCH/err" ] || fail "a warning about commas that can only be decimal"

printf '%s\n' 3e-200 -0 4e-200 >"$SCRATCH/column"
expect 0 on 2 "$JBUA" convert "$SCRATCH/column" "$SCRATCH/b.petsc"
expect 0 "$JBUA" info "$SCRATCH/b.petsc" -json
holds '[.format, .rows, .columns, .zero_diagonals] == ["petsc-vec", 3, 1, null] and (.frobenius / 5e-200 - 1 | fabs) < 1e-15'
expect 0 on 2 "$JBUA" convert "$SCRATCH/b.petsc" "$SCRATCH/b.mtx"
grep -qE '^-0( 0)?$' "$SCRATCH/b.mtx" || fail "the sign of zero is lost"

# near FILE VALUE...: the solution in FILE is these values.
near() {
  tail -n +3 "$1" | awk -v values="${*:2}" 'BEGIN { n = split(values, x) } ($1 - x[NR]) ^ 2 > 1e-12 { bad = 1 } END { exit bad || NR != n }' ||
    fail "expected ${*:2} in $(cat "$1")"
}

expect 0 "$JBUA" solve share/matrices/plate.mtx share/matrices/plate_b.mtx -ksp_rtol 1e-10 -output "$SCRATCH/x.mtx"
near "$SCRATCH/x.mtx" 20 40 60 80 20 40 60 80 20 40 60 80
for ranks in 1 3; do
  expect 0 on "$ranks" "$JBUA" solve share/matrices/shuffled.mtx share/matrices/shuffled_b.mtx -ksp_rtol 1e-10 -output "$SCRATCH/x.mtx"
  says '6 rows interchanged'
  near "$SCRATCH/x.mtx" 1 2 3 4 5 6
done
