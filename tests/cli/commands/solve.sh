# shellcheck shell=bash
# jbua solve: its verdict, its reports and its files.
. tests/support/shell.sh
cd "$SCRATCH"

# [4 1; 2 5] x = (6, 12) has x = (1, 2).
printf '%%%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 4\n1 2 1\n2 1 2\n2 2 5\n' >A.mtx
printf '6\n12\n' >b.txt
expect 0 on 3 "$JBUA" solve A.mtx b.txt -output - -ksp_rtol 1e-12
[ "$(grep -v '^%' out | awk 'NR > 1 { printf "%.9f ", $1 }')" = '1.000000000 2.000000000 ' ] || fail "wrong solution: $(cat out)"
says '^outcome +converged'
expect 2 "$JBUA" solve A.mtx b.txt -output ./b.txt
[ "$(cat b.txt)" = $'6\n12' ] || fail "an input was overwritten"
expect 2 "$JBUA" solve A.mtx -output - -json

# Monitors and views leave the JSON document alone.
expect 0 on 2 "$JBUA" solve heat:8 -json -ksp_monitor -ksp_jbua_monitor -ksp_view -log_view -output x.mtx -plot history.svg -malloc_dump
holds '.converged and .reason == "CONVERGED_RTOL" and .relative_residual <= 1e-8 and .relative_residual > 1e-10 and .ranks == 2'
holds '.sweeps >= .iterations and .seconds > 0 and (.omega | length) == 2 and .diagnosis == null and .advice == null'
says 'KSP Residual norm'
! grep -E '^\[ *[0-9]+\] *[0-9]+ bytes' err || fail "solve leaks"
grep -q '</svg>' history.svg || fail "no picture"
expect 0 "$JBUA" info x.mtx -json
holds '.rows == 512 and (.sum - 512 | fabs) < 1e-4'

# The paper's method fails or crawls, and the advice works.
expect 1 "$JBUA" solve poisson2d:30 -ksp_max_it 50 -json
holds '.converged == false and .reason == "DIVERGED_ITS" and (.diagnosis + .advice | test("-ksp_jbua_accelerate"))'
expect 0 "$JBUA" solve poisson2d:30
says 'removed only'
says 'try -ksp_jbua_accelerate'
expect 0 "$JBUA" solve poisson2d:30 -ksp_jbua_accelerate -json -plot history.png
holds '.converged and .accelerated and .products < 500 and .advice == null'

# PETSc's solvers are held to the true residual too, whatever they say themselves.
expect 0 "$JBUA" solve convdiff:6 -ksp_type gmres -pc_type ilu -json
holds '.converged and .ksp_type == "gmres" and .pc_type == "ilu" and .sweeps == null'
expect 1 "$JBUA" solve convdiff:6 -ksp_type preonly -json
holds '.converged == false and .reason == "CONVERGED_ITS" and .relative_residual > 0.01'
expect 1 "$JBUA" solve poisson2d:5 -ksp_type chebyshev -ksp_chebyshev_eigenvalues 0.1,0.2 -ksp_divtol 1e305 -ksp_rtol 1e-3 -json -malloc_debug
holds '.reason == "DIVERGED_NANORINF"'

# x = 0 is no solution for a tiny b, and is the solution for b = 0.
printf '6e-100\n12e-100\n' >b.txt
expect 0 "$JBUA" solve A.mtx b.txt -json
holds '.iterations > 0 and .relative_residual <= 1e-8'
printf '0\n0\n' >b.txt
expect 0 "$JBUA" solve A.mtx b.txt -json
holds '.iterations == 0 and .relative_residual == 0'

# A guess resumes a solve, even into its own file. With b = 0 the tolerance is relative to its residual.
expect 1 "$JBUA" solve heat:6 -ksp_max_it 30 -output x.mtx
expect 0 on 2 "$JBUA" solve heat:6 -guess x.mtx -output x.mtx -json
holds '.guess == "x.mtx" and .converged and .iterations > 0'
expect 0 "$JBUA" solve heat:6 -guess x.mtx -json
holds '.converged and .iterations == 0'
printf '3e9\n-1e9\n' >guess.txt
expect 0 "$JBUA" solve A.mtx b.txt -guess guess.txt -json
holds '.converged and .iterations > 0 and .relative_residual > 1e-10'
expect 2 on 2 "$JBUA" solve heat:6 -guess guess.txt
says 'guess.txt.*initial guess'
expect 2 "$JBUA" solve - -guess - <A.mtx
says 'not both'

# Progress appears on a terminal, under mpiexec too, and not in a log.
expect 0 "$JBUA" solve heat:4
[ ! -s err ] || fail "progress without a terminal: $(cat err)"
for launcher in '' "$MPIEXEC -n 2"; do
  expect 0 script -qec "$launcher '$JBUA' solve heat:4" /dev/null
  says 'iteration 0 .*relative residual'
done
