# shellcheck shell=bash
# jbua bench: the load, the repeated solve, and what the peers get. PETSc's own monitors, views and log are the witnesses.
# shellcheck disable=SC2016 # jq's variables
. tests/support/hosts.sh
cd "$SCRATCH"

# first_norms: ||b|| of each problem, which is CG's first residual.
first_norms() {
  awk '$1 == 0 && $2 == "KSP" { printf "%.6g\n", $5 }' err | uniq | xargs
}

mkdir d
printf '%%%%MatrixMarket matrix coordinate real general\n4 4 4\n1 1 1\n2 2 2\n3 3 2\n4 4 4\n' >d/d.mtx
printf '%%%%MatrixMarket matrix array real general\n4 1\n2\n4\n5\n6\n' >d/d_b.mtx
tar czf d.tar.gz d
expect 0 "$JBUA" bench d.tar.gz poisson2d:5 d/d.mtx -solvers cg -repeats 1 -cg_ksp_monitor -json
holds '[.problems[].load] == ["stored", "uniform", "random"]'
[[ $(first_norms) =~ ^9\ 5\ [0-4][.] ]] || fail "the default loads have the norms $(first_norms)"
expect 0 "$JBUA" bench d.tar.gz -load uniform -solvers cg -repeats 1 -cg_ksp_monitor -csv
[ "$(first_norms)" = 2 ] || fail "the uniform load has the norm $(first_norms)"
says '^matrix,rows,nonzeros,solver,outcome,relative_residual,iterations,products,reductions,seconds,speedup,detail,load,'
[ "$(awk -F, '{ print NF }' out | uniq | wc -l)" = 1 ] || fail "ragged CSV: $(cat out)"
expect 2 on 2 "$JBUA" bench heat:2 -load stored
says '^jbua: heat:2: no stored right-hand side'
for wrong in '-load heavy' '-format csr'; do
  # shellcheck disable=SC2086 # two words
  expect 2 "$JBUA" bench heat:2 $wrong
  says "^jbua: ${wrong% *} takes"
done

# A repeat starts from zero, and a jbua under another name is no peer.
expect 0 "$JBUA" bench poisson2d:12 convdiff:5 -solvers accelerated,jbua,cg,bcgs,ilu,gamg -custom '-ksp_type jbua -ksp_jbua_accelerate' \
  -repeats 1 -json
holds '[.problems[].results[] | select(.solver | IN("cg", "bcgs", "ilu")) | .repeat_products == .products and .products > 0] | all'
holds '[.problems[].results[] | select(.solver == "gamg") | .repeat_products < .products] | any'
holds '[.problems[] | (.results | map(select(.solver | IN("cg", "bcgs", "ilu", "gamg")))) as $peers |
  ($peers | min_by(.seconds)) as $first | ($peers | min_by(.repeat_seconds)) as $repeat |
  ($peers | map(select(.solver | IN("cg", "bcgs")).repeat_seconds) | min) as $baseline |
  .best_peer == $first.solver, .best_repeat_peer == $repeat.solver,
  (.results[] | select(.converged) | .repeat_relative_residual <= 1e-8, .speedup_over_best == $first.seconds / .seconds,
    .repeat_speedup_over_best == $repeat.repeat_seconds / .repeat_seconds, .repeat_speedup == $baseline / .repeat_seconds)] | all'

# The format that is reported is the one that ran, and SBAIJ never gets a nonsymmetric matrix. PETSc cannot view a parallel SELL.
for format in sell baij sbaij; do
  ranks=$([ "$format" = sell ] && echo 1 || echo 2)
  expect 0 on "$ranks" "$JBUA" bench poisson2d:6 convdiff:4 -block_size 2 -format "$format" -solvers accelerated,bcgs,gamg -repeats 1 \
    -json -bcgs_ksp_view_mat ::ascii_info
  holds "[.problems[].results[].format] == [\"aij\", \"$format\", \"aij\", \"aij\", \"${format/sbaij/aij}\", \"aij\"]"
  holds '[.problems[].results[].converged] | all'
  says "type: (seq|mpi)$format"
done

# Two runs of two solves factorise twice.
if petsc_has HAVE_SUITESPARSE; then
  expect 0 "$JBUA" bench convdiff:4 -solvers direct -repeats 1 -json -log_view
  [ "$(awk '$1 == "MatLUFactorNum" { f += $2 } $1 == "MatSolve" { s += $2 } END { print s / f }' err)" = 2 ] ||
    fail "the repeat factorised again: $(grep -E '^Mat(LU|Solve)' err)"
fi

# All four tunings run, and the last run has the one that is reported for the repeat.
if petsc_has HAVE_HYPRE; then
  expect 0 "$JBUA" bench poisson2d:12 -solvers hypre -repeats 1 -json -hypre_ksp_view
  awk '/Threshold for strong coupling/ { name = $NF == 0.5 ? "3d" : "2d" }
    /levels of aggressive coarsening/ { print name ($NF ? "-aggressive" : "") }' err >tunings
  [ "$(sort -u tunings | wc -l)" = 4 ] || fail "the tunings that ran: $(xargs <tunings)"
  holds ".problems[0].results[0].repeat_tuning == \"$(tail -n 1 tunings)\""
fi
