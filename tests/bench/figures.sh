#!/usr/bin/env bash
# Prints the figures of share/doc/performance.md and measurements.md. Run it with `make bench` on an idle machine.
#
#   tests/bench/figures.sh [TABLE...]
#
# The tables: systems krylov saddle simulations ordered steps columns formats growth ranks graphs collection setup generation
# smoother probe sweep memory model.
#
# The collection is the folder $SHARED/matrices, of files from the SuiteSparse Matrix Collection.
# The finite-element systems are in the folder $SYSTEMS; fem.py makes those that are missing, at $SCALE times the usual number of rows.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

SCALE=${SCALE:-1}
SYSTEMS=${SYSTEMS:-$BUILD/systems/$SCALE}

elliptic=("$SYSTEMS"/{poisson_{tet_p1,tet_p2,tri_p1},jump_tet_p1,dg_tri_p1,elasticity_{tet_p1,hex_q1}}.petsc)
easy=("$SYSTEMS"/{heat_tet_p1,mass_tet_p2}.petsc)
others=("${easy[@]}" "$SYSTEMS"/{advection_supg_tet_p1,swirl_supg_tet_p1,transport_dg_tet_p1,maxwell_tet}.petsc)
elastic=("$SYSTEMS"/elasticity_{tet_p1,hex_q1}.petsc)
graphs=("$SYSTEMS"/{hub_graph,power_grid}.petsc)
saddles=(stokes_tet stokes_tri oseen_tri darcy_tet)
sizes=(poisson2d:{316,1000,3163} poisson3d:{46,100,216})
stencils=(poisson2d:1000 poisson3d:100 poisson27:80 convdiff:100 poisson2d:3163 poisson3d:216)

# header CELL...
header() {
  echo
  printf '| %s ' "$@"
  echo '|'
  printf '|---%.0s' "$@"
  echo '|'
}

# rows PROGRAM PROBLEM...
rows() {
  local problem
  for problem in "${@:2}"; do "$BUILD/tests/bench/$1" -problem "$problem"; done
}

# bench RANKS FILTER ARGUMENTS...: the jq filter may use row(SOLVER) and round(DIGITS). A rescue would not be our speed.
bench() {
  on "$1" "$JBUA" bench "${@:3}" -ksp_jbua_rescue false -json | jq -r '
    def row($name): first(.results[] | select(.solver == $name));
    def round($digits): if . then pow(10; $digits) as $scale | . * $scale | round / $scale else "-" end;
    '"$2"
}

# fenicsx SCRIPT ARGUMENT...: Debian's FEniCSx finds its modules by PETSC_DIR, whichever PETSc jbua was built for.
fenicsx() {
  PETSC_DIR=$(compgen -G '/usr/lib/petscdir/petsc3*/*-real' | tail -n 1) PETSC_ARCH='' /usr/bin/python3 -B "$@"
}

generate() {
  local file
  for file in "$@"; do
    [ -f "$file" ] || fenicsx "tests/bench/$([[ ${graphs[*]} = *$file* ]] && echo graphs || echo fem).py" "$(basename "$file" .petsc)" "$SCALE" "$SYSTEMS" >&2 ||
      fail "Cannot make $file. That needs Debian's python3-dolfinx, python3-dolfinx-real and python3-gmsh; or give SYSTEMS=FOLDER."
  done
}

# side N DIMENSION: of a grid with SCALE times the rows.
side() {
  jq -n "$1 * pow($SCALE; 1 / $2) | round"
}

# versus OURS ARGUMENTS...: those solvers of ours against the fastest of the others, on one rank and on two.
versus() {
  local ranks
  for ranks in 1 2; do on "$ranks" "$JBUA" bench "${@:2}" -ksp_rtol 1e-8 -ksp_jbua_rescue false -json; done |
    jq -rs --arg ours "$1" -f tests/bench/versus.jq
}

table_systems() {
  generate "${elliptic[@]}"
  versus accelerated,pcjbua "${elliptic[@]}" "poisson2d:$(side 1000 2)" "convdiff:$(side 100 3)" -solvers accelerated,pcjbua,gamg,hypre \
    -time_limit 20
}

# Multigrid is not the solver to beat on these. The limit stops the hopeless peers.
table_krylov() {
  generate "${others[@]}"
  versus accelerated "${others[@]}" -solvers accelerated,cg,gmres,bcgs,icc,ilu -custom '-ksp_type bcgs -pc_type bjacobi -sub_pc_type ilu' \
    -time_limit 15
}

# algebraic_split THRESHOLD PC: what PETSc makes of a saddle point with no hint, with tuned hypre for F and that PC for the Schur complement.
algebraic_split() {
  local block setting
  echo -n '-ksp_type fgmres -ksp_gmres_restart 100 -pc_type fieldsplit -pc_fieldsplit_detect_saddle_point -pc_fieldsplit_type schur'
  echo -n ' -pc_fieldsplit_schur_fact_type upper -pc_fieldsplit_schur_precondition selfp'
  for block in 0_pc_type\ hypre "1_pc_type $2"; do
    echo -n " -fieldsplit_${block%%_*}_ksp_type preonly -fieldsplit_$block"
    [[ $block = *hypre ]] || continue
    for setting in 'coarsen_type HMIS' 'interp_type ext+i' 'P_max 4' "strong_threshold $1"; do
      echo -n " -fieldsplit_${block%%_*}_pc_hypre_boomeramg_$setting"
    done
  done
}

# The Schur complement of Darcy flow is like a Laplacian, and that of Stokes flow like a mass matrix.
table_saddle() {
  local ranks name file factor schur scale mumps='-pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 100'
  for ranks in 1 2; do
    header "on $ranks rank$([ "$ranks" = 1 ] || echo s)" rows generations 'jbua, s' 'the split with hypre, s' 'MUMPS, s' speed-up
    for name in "${saddles[@]}"; do
      generate "$SYSTEMS/$name.petsc"
      factor=$([ "$name" = oseen_tri ] && echo lu || echo cholesky)
      schur=$([ "$name" = darcy_tet ] && echo hypre || echo jacobi)
      # shellcheck disable=SC2016 # jq's variables
      bench "$ranks" 'def seconds: map(select(.converged).seconds) | min | round(2);
        .problems[0] | .results[0] as $ours | ["`'"$name"'`", .rows, $ours.iterations,
        (.results | (.[:1], .[1:3], .[3:]) | seconds), ($ours.speedup_over_best | round(2))] | "| \(join(" | ")) |"' \
        "$SYSTEMS/$name.petsc" -solvers accelerated -ksp_rtol 1e-8 -time_limit 20 -repeats 1 \
        -custom "$(algebraic_split 0.25 "$schur"); $(algebraic_split 0.5 "$schur"); -ksp_type preonly -pc_type $factor $mumps"
    done
  done
  header 'generations at scale' 0.25 2
  for name in "${saddles[@]}"; do
    echo -n "| \`$name\` |"
    for scale in 0.25 2; do
      file=$SYSTEMS/$scale/$name.petsc
      SCALE=$(jq -n "$scale * $SCALE") SYSTEMS=$SYSTEMS/$scale generate "$file"
      echo -n " $(bench 1 '.problems[0] | row("accelerated") | if .converged then .iterations else .outcome end' \
        "$file" -solvers accelerated -ksp_rtol 1e-8 -repeats 1) |"
    done
    echo
  done
}

table_simulations() {
  local name
  for name in cylinder hyperelastic stokes modes incompressible maxwell; do
    fenicsx "tests/bench/simulations/$name.py" "$BUILD/lib/libjbua.so" --scale "$SCALE" --repeats "${REPEATS:-3}" 2>&1 | grep -v '^INFO'
  done
}

table_ordered() {
  local large=$SYSTEMS/tenfold/advection_supg_tet_p1.petsc
  generate "${others[@]}"
  SCALE=$(jq -n "10 * $SCALE") SYSTEMS=$SYSTEMS/tenfold generate "$large"
  header system rows 'sweep, ns a row' 'jbua, MB' 'GMRES(30) with ILU, MB' ratio
  rows ordered "${others[@]}" "$large"
}

table_steps() {
  local ranks
  generate "${easy[0]}"
  header '50 steps' ranks 'jbua, s' "CG's best format" 'its seconds' speed-up
  for ranks in 1 2; do on "$ranks" "$BUILD/tests/bench/steps" -problem "${easy[0]}"; done
}

table_columns() {
  local files=("${others[@]:0:3}" "${elliptic[0]}" "${elastic[0]}")
  generate "${files[@]}"
  header 'eight loads' 'one by one, s' 'together, s' ratio 'ratio of PCMatApply'
  rows columns "${files[@]}"
}

table_formats() {
  generate "${elastic[@]}"
  header system solve 'AIJ, s' 'BAIJ over that' SBAIJ 'AIJ with pbjacobi'
  rows formats "${elastic[@]}"
}

table_growth() {
  header problem rows generations 'ns a row' 'in a repeat'
  # shellcheck disable=SC2016 # jq's variables
  bench 1 '.problems[] | .rows as $rows | row("accelerated") as $ours | "| `\(.matrix)` | \($rows) | \($ours.iterations) " +
    "| \($ours.seconds * 1e9 / $rows | round(0)) | \($ours.repeat_seconds * 1e9 / $rows | round(0)) |"' "${sizes[@]}" -solvers accelerated
}

# Counts only, so the ranks may outnumber the cores.
table_ranks() {
  local problem ranks
  generate "${elliptic[@]}" "${graphs[@]}"
  header 'products on' '1 rank' '2 ranks' '4 ranks' '32 ranks' 'greatest ratio'
  for problem in "${elliptic[@]}" "${graphs[@]}" "poisson2d:$(side 1000 2)" "convdiff:$(side 100 3)"; do
    for ranks in 1 2 4 32; do
      OMPI_MCA_mpi_yield_when_idle=1 bench "$ranks" '.problems[] | row("accelerated") | if .converged then .products else .outcome end' \
        "$problem" -solvers accelerated -repeats 1 -time_limit 300
    done | jq -rs --arg name "$(basename "$problem" .petsc)" '"| `\($name)` | \(join(" | ")) | \(max / first * 100 | round / 100) |"'
  done
}

# Their strong links cross the ranks.
table_graphs() {
  generate "${graphs[@]}"
  versus accelerated "${graphs[@]}" -solvers accelerated,hypre
}

table_collection() {
  [ -d "$SHARED/matrices" ] || { echo "No collection in $SHARED/matrices" && return; }
  header solver tried solved 'mean speed-up' over
  bench 1 '(.summary[] | "| \(.solver) | \(.tried) | \(.solved) | \(.speedup | round(2)) | \(.compared) |"), "",
    ([.problems[] | {name: (.matrix | sub(".*/"; "") | sub("[.].*"; "")), gain: row("accelerated").speedup} | select(.gain)] |
      sort_by(.gain) | "By matrix: " + (map("\(.name) \(.gain | round(2))") | join(", ")))' \
    "$SHARED/matrices" -solvers accelerated,jbua,cg,gmres,bcgs
}

table_setup() {
  local ranks
  header 'matrix with a dense row' ranks '50,000 rows, s' '200,000 rows, s' ratio
  for ranks in 1 2; do on "$ranks" "$BUILD/tests/bench/setup"; done
}

table_generation() {
  local meshes=("$SYSTEMS"/poisson_{tet,tri}_p1.petsc)
  generate "${meshes[@]}"
  header problem 'Richardson, ms' 'jbua, ms' ratio
  rows generation poisson3d:100 unstructured:400000 "${meshes[@]}"
}

table_smoother() {
  generate "${elastic[@]}"
  header system "Chebyshev's iterations" "jbua's" "Chebyshev's repeat, s" "jbua's" ratio "Chebyshev's set-up, s" "jbua's"
  rows smoother poisson3d:64 poisson2d:1000 "${elastic[@]}"
}

table_probe() {
  local ranks problem
  header problem ranks 'application, µs' 'probe, µs' share
  for ranks in 1 2; do
    for problem in poisson3d:{10,22,46,100}; do on "$ranks" "$BUILD/tests/bench/probe" -problem "$problem"; done
  done
}

table_sweep() {
  header problem 'MatMult, ms' 'sweep, ms' 'ns a row' GB/s
  rows sweep "${stencils[@]}"
  echo
  "$BUILD/tests/bench/sweep" -bandwidth
}

table_memory() {
  generate "${elliptic[@]}"
  header 'in vectors' "PETSc's matrix" "paper's method" 'no coarse space' accelerated 'beyond that, in matrices' 'the PC, in matrices'
  rows memory "${elliptic[@]}" convdiff:100 "${sizes[@]}"
}

table_model() {
  header ranks level rows 'ranks with rows' visits 'messages to one rank' reductions
  OMPI_MCA_mpi_yield_when_idle=1 on 32 "$BUILD/tests/bench/levels" -modelled_ranks 100000
}

[ $# -gt 0 ] || set -- systems krylov saddle simulations ordered steps columns formats growth ranks graphs collection setup generation \
  smoother probe sweep memory model
for table in "$@"; do "table_$table"; done
