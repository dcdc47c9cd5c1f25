#!/usr/bin/env bash
# jbua spectrum: its reports, its CSV rows, and what it refuses.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

# matrix NAME A11 A21 A12 A22
matrix() {
  local name=$1
  shift
  printf '%s\n' '%%MatrixMarket matrix array real general' '2 2' "$@" >"$SCRATCH/$name.mtx"
}
matrix half 2 -1 -1 2 # rho = |1 - omega| + omega / 2
matrix none 1 2 2 1
matrix swapped 0 4 2 1

for ranks in 1 3; do
  expect 0 on $ranks "$JBUA" spectrum "$SCRATCH/half.mtx" -omega -1,0.5,1.5 -json
  holds '[.omega_opt, .rho_opt, .interval[1] * 3, (.samples[] | .rho, .norm) | . * 1e6 | round / 1e6]
    == [1, 0.5, 4, 2.5, 2.5, 0.75, 0.75, 1.25, 1.25]'
  holds '[.samples[].sweeps] == [null, 65, null] and .sweeps_opt == 27 and .caution == null'
  holds '.theorems.shape.confirmed == 1 and all(.theorems[]; .violated == 0)'
done

expect 0 "$JBUA" spectrum "$SCRATCH/half.mtx"
says 'converges +for 0 < omega < 1.33333'
says 'The solve ended with CONVERGED_[RA]TOL'
says 'Evolved omega .* omega\* 1 '
says 'It is outside the range that converges, 0 < omega < 1.33333' # b is the lower eigenvector, which a larger factor suits
expect 0 "$JBUA" spectrum "$SCRATCH/half.mtx" -ksp_jbua_omega 1.2 -ksp_jbua_adaptation none
if grep -q 'outside the range' "$SCRATCH/out"; then fail "a factor that converges is said to diverge"; fi
expect 0 "$JBUA" spectrum "$SCRATCH/half.mtx" -ksp_jbua_omega 1.9,1.2 -ksp_jbua_adaptation none -json
holds '.omega_evolved == [1.9, 1.2] and .omega_evolved_in_interval == [false, true]'

expect 0 "$JBUA" spectrum "$SCRATCH/half.mtx" -ksp_jbua_mutation gauss_seidel -omega 1 -json
holds '(.samples[0].rho - 0.25 | fabs) < 1e-9 and (.omega_opt - 2 / (1 + (0.75 | sqrt)) | fabs) < 1e-3'

expect 0 "$JBUA" spectrum "$SCRATCH/none.mtx" -json
holds '.converged and .omega_opt == null and .rho_opt == null and (.samples | length == 20 and all(.rho > 1))'
expect 0 "$JBUA" spectrum "$SCRATCH/none.mtx"
says 'omega\* +none'

expect 0 "$JBUA" spectrum "$SCRATCH/swapped.mtx" -omega 0.5
says '2 interchanged'

# A Jordan block is triangular, which settles its eigenvalue.
awk 'BEGIN { print "%%MatrixMarket matrix coordinate real general\n40 40 79"
  for (i = 1; i <= 40; i++) { print i, i, 1; if (i > 1) print i, i - 1, -1 } }' >"$SCRATCH/jordan.mtx"
expect 0 "$JBUA" spectrum "$SCRATCH/jordan.mtx" -omega 0.25,1 -json
holds '[.omega_opt, .samples[].rho | . * 1e9 | round / 1e9] == [1, 0.75, 0] and (.caution | test("non-normal"))'

# Behind a preconditioner that hides the entries, rounding scatters it, so no estimate may pass for a fact.
expect 1 "$JBUA" spectrum "$SCRATCH/jordan.mtx" -pc_type pbjacobi -omega 1 -json
holds '(.converged | not) and .omega_opt == null and (.samples[0] | (.converged | not) and .sweeps == null) and (.caution | test("non-normal"))'
expect 1 "$JBUA" spectrum "$SCRATCH/jordan.mtx" -pc_type pbjacobi -omega 1
says 'omega\* +unknown'
says '\? did not converge'

# With constant coefficients the grids have the closed forms of the manual.
closed_form() {
  expect 0 on 2 "$JBUA" spectrum "$1" -constant -omega 1 -norm false -ksp_max_it 0 -json
  holds "def c(\$n): 3.141592653589793 / (\$n + 1) | cos; .constant and (.samples[0].rho - ($2) | fabs) < 1e-9"
}
closed_form poisson2d:9x6 '(c(9) + c(6)) / 2'
closed_form heat:6 '6 * c(6) / 7'
closed_form poisson27:6 '(6 * c(6) + 6 * c(6) * c(6) + 8 * c(6) * c(6) * c(6) / 3) / (44 / 3)'
closed_form convdiff:11 '2 * (1 + 50 / 12 | sqrt) * c(11) / (2 + 50 / 12)'
expect 0 "$JBUA" spectrum unstructured:30 -constant -ksp_max_it 0
says 'Option -constant had no effect'

# A fixed factor converges at its own spectral radius, and the text and the JSON give one rate.
fixed=(spectrum poisson2d:6 -omega 0.8 -ksp_jbua_adaptation none -ksp_jbua_omega 0.8)
expect 0 "$JBUA" "${fixed[@]}" -json
holds '(.observed_rate - .samples[0].rho | fabs) < 1e-6'
says "Observed rate $(jq .observed_rate "$SCRATCH/out" | cut -c 1-7).* beside rho\(omega\*\) 0.*: 0\.[78].* times as fast"

expect 0 on 2 "$JBUA" spectrum "$SCRATCH/half.mtx" -omega 0.5,1.5 -csv
[ "$(awk -F , 'NR == 1 { print } NR > 1 { printf "%.6f %.6f %.6f %s %s\n", $1, $2, $4, $5, $6 }' "$SCRATCH/out")" = \
  "omega,rho,error,norm,sweeps,optimal
0.500000 0.750000 0.750000 65 false
1.500000 1.250000 1.250000  false
1.000000 0.500000 0.500000 27 true" ] || fail "bad CSV: $(cat "$SCRATCH/out")"
expect 2 "$JBUA" spectrum poisson2d:4 -csv -json

# D⁻¹A of this graph, a triangle, has the eigenvalues 0, 1.5 and 1.5. A b outside the range loses its mean.
printf '%s\n' '%%MatrixMarket matrix array real general' '3 3' 2 -1 -1 -1 2 -1 -1 -1 2 >"$SCRATCH/triangle.mtx"
printf '1\n2\n4\n' >"$SCRATCH/b.txt"
expect 0 on 2 "$JBUA" spectrum "$SCRATCH/triangle.mtx" -json
holds '.null_space == "both" and .rhs == "random" and (.omega_opt * 1.5 - 1 | fabs) < 1e-9 and .generations > 0 and .generations < 100'
expect 0 "$JBUA" spectrum "$SCRATCH/triangle.mtx" "$SCRATCH/b.txt"
says 'singular +the rows and the columns sum to zero'
says 'leaves out the mean of b'
says 'CONVERGED_RTOL; b from its file'
printf '1\n2\n' >"$SCRATCH/b.txt"
expect 2 on 2 "$JBUA" spectrum "$SCRATCH/triangle.mtx" "$SCRATCH/b.txt"

# On a terminal the progress comes first, and is erased before each result.
expect 0 script -qec "'$JBUA' spectrum convdiff:5" /dev/null
says $'finding omega\\*.*\r\033\\[K  eigenvalues'

expect 0 on 2 "$JBUA" spectrum poisson2d:8 -ksp_max_it 30 -ksp_jbua_check_theorems "ascii:$SCRATCH/rows.csv:ascii_csv" -json
holds '.generations == 30 and .theorems.contraction.confirmed > 0 and .theorems.part_ii.confirmed > 0'
awk -F , 'NF != 17 || (NR > 1 && $1 != NR - 1) { exit 1 } END { exit NR != 31 }' "$SCRATCH/rows.csv" || fail "bad rows: $(cat "$SCRATCH/rows.csv")"

for bad in abc 1,,2 '1,' nan 1e999 '1 2'; do
  expect 2 "$JBUA" spectrum poisson2d:4 -omega "$bad"
  says 'takes finite numbers'
done
expect 2 "$JBUA" spectrum poisson2d:4 -omega "$(seq -s , 257)"
says 'at most 256'
expect 2 on 2 "$JBUA" spectrum poisson2d:4 -ksp_jbua_accelerate
says "studies the paper's method"
expect 2 "$JBUA" spectrum poisson2d:4 -ksp_rtol 0
says 'must be above 0'

expect 0 on 2 "$BUILD/examples/theorems"
says 'with 0 violations'
says 'shape of rho: as assumed'
