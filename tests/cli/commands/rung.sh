# shellcheck shell=bash
# solve and bench name the rung, and never pass a rescue off as jbua's own work.
. tests/support/shell.sh
cd "$SCRATCH"

# Waves on a 60 by 60 grid: strongly indefinite, so sweeps crawl and no coarse space helps.
awk -v n=60 'BEGIN {
  print "%%MatrixMarket matrix coordinate real symmetric"
  print n * n, n * n, n * n + 2 * n * (n - 1)
  for (i = 1; i <= n * n; i++) {
    print i, i, 2.9 + 0.2 * sin(i)
    if ((i - 1) % n) print i, i - 1, -1
    if (i > n) print i, i - n, -1
  }
}' >waves.mtx

expect 0 "$JBUA" solve poisson2d:10 -json
holds '.strategy == null and .rescue_pc_type == null'
expect 0 "$JBUA" solve poisson2d:300 -ksp_jbua_accelerate -json
holds '.strategy == "coarse" and .rescue_pc_type == null'
expect 0 "$JBUA" solve poisson2d:300 -ksp_jbua_accelerate -ksp_view -ksp_jbua_monitor
says '^rung +coarse$'
says '^ +rung: coarse$'
says 'sweeps.*rung coarse'

expect 0 on 2 "$JBUA" solve waves.mtx -ksp_jbua_accelerate -jbua_rescue_pc_type redundant -verify
says "^rung +rescue: PETSc's redundant"
expect 0 "$JBUA" solve waves.mtx -ksp_jbua_accelerate -json
holds '.strategy == "rescue" and (.rescue_pc_type | IN("lu", "cholesky"))'

expect 0 "$JBUA" bench waves.mtx -solvers accelerated -repeats 1
says 'RESCUED'
expect 0 "$JBUA" bench waves.mtx -solvers accelerated,cg -repeats 1 -json
holds '.problems[0].results | map(.strategy) == ["rescue", null] and .[0].repeat_strategy == "rescue"'
holds '.summary | map(.rescued) == [1, 0]'
expect 0 "$JBUA" bench waves.mtx -solvers accelerated -repeats 1 -ksp_jbua_rescue false -json
holds '.problems[0].results[0] | .strategy != "rescue" and .rescue_pc_type == null'
