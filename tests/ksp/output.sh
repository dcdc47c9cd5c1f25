# shellcheck shell=bash
# What an unmodified host shows of jbua: -help, -ksp_view, the monitor and -log_view, and its refusal of malformed options.
. tests/support/hosts.sh

host ex2 ksp/ksp/tutorials/ex2.c
solve=("$SCRATCH/ex2" -dll_append "$PLUGIN" -ksp_type jbua)

# Every setter has an option, whose help names it, unless it takes a function.
expect 0 "${solve[@]}" -help
grep -o 'KSPJBUASet[A-Za-z]*' include/jbua.h | grep -v 'Function$' | while read -r setter; do says "^ +-ksp_jbua_.*\($setter\)"; done

expect 0 on 2 "${solve[@]}" -ksp_view -ksp_jbua_kernel plain -ksp_jbua_monitor -ksp_jbua_omega 0.25,1 -log_view
says 'population 2'
says 'initial factors: 0\.250* 1\.0*$'
says 'evolved factors: [0-9.]+ [0-9.]+$'
says 'kernel: plain \(as requested\)'
says '^ +1 JBUA omega 2\.50*e-01 1\.0*e\+00 fitness [0-9.e+-]+ [0-9.e+-]+$'
says '^JBUAMutate +[1-9]'
says '^JBUASelect +[1-9]'

expect 0 "${solve[@]}" -ksp_view -ksp_max_it 4 -ksp_jbua_monitor ":$SCRATCH/history.csv:ascii_csv"
says 'it stopped: the limit on iterations'
[ "$(head -n 1 "$SCRATCH/history.csv")" = generation,omega_1,omega_2,fitness_1,fitness_2,event ] || fail "the CSV header is wrong"
awk -F, 'NF != 6 || (NR > 1 && $1 != NR - 2) { bad = 1 } END { exit bad || NR != 6 }' "$SCRATCH/history.csv" || fail "the CSV rows are wrong"

expect 0 "${solve[@]}" -ksp_view_pre -ksp_view -ksp_jbua_accelerate -ksp_jbua_sweeps 4 -ksp_jbua_simd baseline -ksp_jbua_monitor -log_view
says 'accelerated mode'
says '^ +1 JBUA sweeps 4 fitness'
says '^JBUASweeps +[1-9]'
says '^JBUARecombine +[1-9]'
if petsc_has USE_COMPLEX; then says 'kernel: plain \(.*real'; else says 'kernel: packed' && says 'baseline|NEON'; fi

expect 0 "${solve[@]}" -ksp_view -ksp_norm_type none -ksp_max_it 3
says 'fixed schedule of 3 sweeps'

# warns OPTION WORDS MORE...: once, however many solvers and solves there are.
warns() {
  expect 0 "${solve[@]}" -ksp_type fgmres -pc_type bjacobi -pc_bjacobi_blocks 2 -sub_ksp_type jbua -sub_pc_type jacobi -sub_ksp_max_it 3 "${@:3}"
  [ "$(wc -l <"$SCRATCH/err")" = 1 ] || fail "${*:3} should warn once: $(cat "$SCRATCH/err")"
  says "^jbua: warning: -sub_ksp_jbua_$1 has no effect .*$2"
}
warns coarse '-pc_type jbua' -sub_ksp_norm_type none -sub_ksp_jbua_accelerate -sub_ksp_jbua_coarse always
warns omega 'adaptation is none' -sub_ksp_norm_type none -sub_ksp_jbua_omega 0.7
warns sweeps 'add -ksp_jbua_accelerate' -sub_ksp_jbua_sweeps 3
warns population 'accelerated mode' -sub_ksp_jbua_accelerate -sub_ksp_jbua_population 4
for used in '-ksp_jbua_population 4 -ksp_jbua_spread 1' '-ksp_jbua_accelerate -ksp_jbua_sweeps 3 -ksp_jbua_coarse always' \
  '-ksp_norm_type none -ksp_max_it 3 -ksp_jbua_adaptation none -ksp_jbua_omega 0.7'; do
  PETSC_OPTIONS=$used expect 0 "${solve[@]}"
  [ ! -s "$SCRATCH/err" ] || fail "$used: $(cat "$SCRATCH/err")"
done

# The view shows the coarse space, of either type.
for type in '-ksp_jbua_accelerate -ksp_jbua_coarse always' '-ksp_type cg -pc_type jbua'; do
  # shellcheck disable=SC2086 # a list of options
  expect 0 "${solve[@]}" -m 40 -n 40 -ksp_view $type
  says 'coarse space: .*aggregation'
  says '[0-9]+ aggregates, node size 1'
  says 'KSP Object: \(jbua_coarse_\)'
done

# However soon a solve ends, the view names what rules the packed kernel out.
for mode in -ksp_jbua_safeguard -ksp_jbua_accelerate; do
  expect 0 "${solve[@]}" -ksp_view "$mode" -pc_type lu -ksp_rtol 0.9
  says 'kernel: plain \(the packed kernel needs the Jacobi preconditioner'
done

# refuses MESSAGE OPTION...
refuses() {
  if "${solve[@]}" "${@:2}" >"$SCRATCH/out" 2>"$SCRATCH/err"; then fail "${*:2} was accepted"; fi
  says "$1"
}
refuses 'must be an even number' -ksp_jbua_population 3
refuses 'needs two numbers' -ksp_jbua_omega_bounds 1
refuses 'the lower first' -ksp_jbua_omega_bounds 2,0
refuses 'needs a list' -ksp_jbua_omega
refuses 'needs a square matrix' -ksp_jbua_recombination 1,0,1
refuses 'not stochastic' -ksp_jbua_recombination 1,1,0,1
refuses 'fastest' -ksp_jbua_kernel fastest
