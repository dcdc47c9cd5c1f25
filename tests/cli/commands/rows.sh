# shellcheck shell=bash
# jbua solve and bench on rows of very different sizes, and on zeros on the diagonal.
. tests/support/hosts.sh
cd "$SCRATCH"

# chain FILE RULE: 40 cells in a line. The awk RULE may change row i's entries l, d and u, and print others.
chain() {
  awk "BEGIN { for (i = 1; i <= 40; i++) { l = u = -1; d = 2; $2
    if (i > 1) print i, i - 1, l; print i, i, d; if (i < 40) print i, i + 1, u } }" >entries
  rows=$(sort -n entries | tail -n 1 | cut -d' ' -f1)
  printf '%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n' "$rows" "$rows" "$(wc -l <entries)" | cat - entries >"$1"
}

chain penalty.mtx 'if (i % 39 == 1) d = 1e30'
expect 0 on 2 "$JBUA" solve penalty.mtx -ksp_jbua_accelerate -json
holds '.scaled_residual < 1e-7'
expect 1 "$JBUA" solve penalty.mtx -ksp_type cg
says 'only in the largest rows'

chain barrier.mtx 'if (i == 20) { u = -1e-9; d = 1 - u } if (i == 21) { l = u = -1e-9; d = -2 * u } if (i == 22) { l = -1e-9; d = 1 - l }
  if (i == 40) d = 1'
seq 40 | sed 's/.*/0.3/' >load.txt
expect 0 "$JBUA" solve barrier.mtx load.txt -ksp_jbua_accelerate
says 'rounding allows no less'
expect 1 "$JBUA" solve barrier.mtx load.txt -ksp_jbua_accelerate -ksp_norm_type unpreconditioned

if petsc_has HAVE_SUITESPARSE; then
  expect 0 "$JBUA" solve penalty.mtx -verify -json
  holds '.verify.relative_error < 1e-4 and .verify.excessive == false'
  expect 1 "$JBUA" solve penalty.mtx -ksp_norm_type unpreconditioned -verify -json
  holds '.converged and .verify.excessive'
  expect 0 "$JBUA" solve barrier.mtx load.txt -ksp_jbua_accelerate -verify
  chain indefinite.mtx 'd = 1.3'
  expect 0 "$JBUA" solve indefinite.mtx -ksp_jbua_accelerate -verify -json
  holds '.verify.relative_error < 1e-6'
fi

# The search for a null vector is a solve too, but not one of the user's.
chain floating.mtx 'l = -1.5; d = (i > 1) * 1.5 + (i < 40)'
expect 1 "$JBUA" solve floating.mtx load.txt -ksp_jbua_accelerate -ksp_converged_reason
says 'has no solution'
[ "$(grep -c 'Linear .*solve' out)" = 1 ] || fail "more than one reason: $(cat out)"
expect 1 "$JBUA" solve floating.mtx load.txt -ksp_max_it 150 -progress # too few for the search, were it not asked for
says 'checking whether a solution exists'
says 'has no solution'
for load in $(seq 16); do # where the solve ends, and so where the search starts, depends on rounding
  expect 1 "$JBUA" solve floating.mtx <(seq 40 | sed "s/.*/0.$load/") -ksp_jbua_accelerate
  says 'has no solution'
done

# A multiplier ties two cells. The second matrix has a wind too.
tie='if (i == 5 || i == 30) { print i, 41, i - 10; print 41, i, i - 10 }'
chain saddle.mtx "$tie"
chain windy.mtx "$tie l = -1.2; u = -0.8"
for matrix in saddle.mtx windy.mtx; do
  expect 0 on 2 "$JBUA" solve $matrix -ksp_jbua_accelerate -json
  holds '.interchanged_rows == 0'
done
expect 0 "$JBUA" solve saddle.mtx -ksp_type minres -json
holds '.interchanged_rows == 0'
expect 0 "$JBUA" solve saddle.mtx -ksp_type gmres -pc_type lu -json
holds '.interchanged_rows > 0'
expect 0 "$JBUA" solve -interchange saddle.mtx -ksp_type gmres -ksp_gmres_restart 50 -json
holds '.interchanged_rows > 0'
expect 1 "$JBUA" solve saddle.mtx -interchange false
says 'zero diagonal in row 40'
expect 0 "$JBUA" bench saddle.mtx -solvers accelerated,cg -repeats 1 -json
holds '.problems[0] | .symmetric and .interchanged_rows == 0 and .results[0].outcome == "converged"'
expect 0 "$JBUA" bench saddle.mtx -solvers accelerated -repeats 1 -interchange -json
holds '.problems[0].interchanged_rows > 0'

chain unused.mtx 'if (i == 1) print 42, 42, 1'
expect 0 "$JBUA" solve unused.mtx -ksp_jbua_accelerate
expect 2 "$JBUA" solve unused.mtx
says 'row 41 has no nonzero'
