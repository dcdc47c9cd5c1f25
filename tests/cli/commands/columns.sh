# shellcheck shell=bash
# jbua solve with several right-hand sides: each solution is the known one, and one that fails makes the whole fail.
. tests/support/hosts.sh
cd "$SCRATCH"

# Twelve cells in a line, with the rows reversed so that they must be interchanged. The solutions are i, 0, i² and 10⁻⁹ i.
awk 'BEGIN { for (i = 1; i <= 12; i++) for (j = i - 1; j <= i + 1; j++) if (j >= 1 && j <= 12) print 13 - i, j, i == j ? 4 : -1 }' >a.txt
awk '{ u[$1] += $3 * $2; v[$1] += $3 * $2 ^ 2 } END { for (i = 1; i <= 12; i++) printf "%.1f,0,%d,%de-9\n", u[i], v[i], u[i] }' a.txt >b.csv

solved() {
  awk -F, 'NF != 4 || ($1 - NR) ^ 2 + $2 ^ 2 + ($3 - NR ^ 2) ^ 2 + (1e9 * $4 - NR) ^ 2 > 1e-9 { bad = 1 } END { exit bad || NR != 12 }' x.csv ||
    fail "$*: $(cat x.csv)"
}

for options in '' -ksp_jbua_accelerate '-ksp_type gmres' '-ksp_jbua_accelerate -block_size 4 -plot x.svg'; do
  for ranks in 1 2; do
    # shellcheck disable=SC2086 # a list of options
    expect 0 on "$ranks" "$JBUA" solve a.txt b.csv $options -interchange -ksp_rtol 1e-10 -output x.csv -json
    holds '.right_hand_sides == 4 and .interchanged_rows == 12 and (.relative_residuals | length == 4 and max <= 1e-10)'
    holds '.relative_residual == (.relative_residuals | max)'
    solved "$options on $ranks"
  done
done

# A run that is cut short resumes from its own output.
expect 1 "$JBUA" solve a.txt b.csv -ksp_max_it 3 -output x.petsc
says '4 right-hand sides; the outcome is that of the worst, column [134]$'
expect 0 on 2 "$JBUA" solve a.txt b.csv -guess x.petsc -ksp_rtol 1e-10 -output x.csv
solved resumed
cut -d, -f1 b.csv >one.txt
expect 2 on 2 "$JBUA" solve a.txt b.csv -guess one.txt
says '^jbua: one.txt: initial guess of the wrong shape: expected 12 x 4, found 12 x 1'

# The matrix is singular, and only the second column is outside its range.
printf '%s\n' '1 -1' '-1 1' >singular.txt
printf '%s\n' '1.5 1 3' '-1.5 1 -3' >loads.txt
for options in -ksp_jbua_accelerate '-ksp_type gmres'; do
  # shellcheck disable=SC2086 # a list of options
  expect 1 "$JBUA" solve singular.txt loads.txt $options
  says 'worst, column 2$'
  says 'NOT converged'
done

if petsc_has HAVE_SUITESPARSE; then
  expect 0 "$JBUA" solve a.txt b.csv -verify -json
  holds '.verify.relative_error | . > 0 and . < 1e-7'
fi

printf '%s\n' '%%MatrixMarket matrix coordinate real general' '1000000 9000000 1' '1 1 1' >many.mtx
expect 2 "$JBUA" solve poisson2d:1000 many.mtx
says 'Too large for the memory: 9000000 columns'
