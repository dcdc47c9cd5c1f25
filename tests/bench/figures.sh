#!/usr/bin/env bash
# Prints the tables of share/doc/performance.md. Run it with `make bench` on an idle machine.
#
#   tests/bench/figures.sh [TABLE...]   of: large collection rivals generation smoother probe sweep memory model
#
# The collection is the folder $SHARED/matrices, of files from the SuiteSparse Matrix Collection.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

large=(poisson2d:1000 poisson3d:100 poisson27:80 convdiff:100 unstructured:400000)
tenfold=(poisson2d:3163 poisson3d:216 unstructured:4000000)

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

# bench RANKS FILTER ARGUMENTS...: the jq filter may use row(SOLVER) and round(DIGITS).
bench() {
  on "$1" "$JBUA" bench "${@:3}" -json | jq -r '
    def row($name): first(.results[] | select(.solver == $name));
    def round($digits): if . then pow(10; $digits) as $scale | . * $scale | round / $scale else "-" end;
    '"$2"
}

# The time limit keeps the slower peers from taking most of the run.
table_large() {
  local ranks
  header problem ranks 'fastest peer' 'its products' 'its reductions' 'its seconds' products reductions seconds speed-up
  for ranks in 1 2; do
    # shellcheck disable=SC2016 # jq's variables
    bench "$ranks" '.ranks as $ranks | .problems[] | row(.baseline) as $peer | row("accelerated") as $ours |
      "| `\(.matrix)` | \($ranks) | \(.baseline) | \($peer.products) | \($peer.reductions) | \($peer.seconds | round(2)) " +
      "| \($ours.products) | \($ours.reductions) | \($ours.seconds | round(2)) | \($ours.speedup | round(1)) |"' \
      "${large[@]}" -solvers accelerated,cg,gmres,bcgs -time_limit 15
  done
}

table_collection() {
  [ -d "$SHARED/matrices" ] || { echo "No collection in $SHARED/matrices" && return; }
  header solver tried solved 'mean speed-up' over
  bench 1 '(.summary[] | "| \(.solver) | \(.tried) | \(.solved) | \(.speedup | round(2)) | \(.compared) |"), "",
    ([.problems[] | {name: (.matrix | sub(".*/"; "") | sub("[.].*"; "")), gain: row("accelerated").speedup} | select(.gain)] |
      sort_by(.gain) | "By matrix: " + (map("\(.name) \(.gain | round(2))") | join(", ")))' \
    "$SHARED/matrices" -solvers accelerated,jbua,cg,gmres,bcgs
}

table_rivals() {
  header 'seconds for' accelerated icc ilu gamg hypre direct
  # shellcheck disable=SC2016 # jq's variables
  bench 1 '.problems[] | "| `\(.matrix)` | " + ([("accelerated", "icc", "ilu", "gamg", "hypre", "direct") as $name |
    (row($name) | select(.converged).seconds) // null | round(2) | tostring] | join(" | ")) + " |"' \
    "${large[@]}" poisson2d:2000 -solvers accelerated,icc,ilu,gamg,hypre,direct -time_limit 15 -repeats 1
}

table_generation() {
  header problem 'Richardson, ms' 'jbua, ms' ratio
  rows generation poisson3d:100 unstructured:400000
}

table_smoother() {
  header 'Chebyshev, jbua' iterations 'repeated solve, s' ratio 'set-up, s'
  rows smoother poisson2d:500 poisson3d:64 poisson2d:1000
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
  rows sweep "${large[@]}" "${tenfold[@]}"
  echo
  "$BUILD/tests/bench/sweep" -bandwidth
}

table_memory() {
  header 'in vectors' "PETSc's matrix" "paper's method" accelerated
  rows memory "${large[@]}" poisson3d:216
}

# Times a row and counts come from one rank. A product adds a halo exchange of 5 µs, and a reduction 2 µs for each doubling of the ranks.
table_model() {
  header 'modelled speed-up' '1,000 rows a rank' '10,000' '100,000' '1,000,000'
  # shellcheck disable=SC2016 # jq's variables
  bench 1 '.problems[0] | .rows as $all | row("cg") as $cg | row("accelerated") as $ours | (1024, 16384, 262144) as $ranks |
    def seconds($run; $rows): $run.seconds * $rows / $all + 5e-6 * $run.products + 2e-6 * ($ranks | log2) * $run.reductions;
    "| \($ranks) ranks | " + ([(1e3, 1e4, 1e5, 1e6) as $rows | seconds($cg; $rows) / seconds($ours; $rows) | round(1) | tostring] |
    join(" | ")) + " |"' poisson3d:100 -solvers accelerated,cg
}

[ $# -gt 0 ] || set -- large collection rivals generation smoother probe sweep memory model
for table in "$@"; do "table_$table"; done
