#!/usr/bin/env bash
# The cost of the spectrum and of the theorem checks. Run it with `make bench-spectrum` on an idle machine.
#
#   tests/bench/spectrum.sh [LARGE [LONG]]   default: poisson3d:100 and poisson2d:400, on $RANKS (2) ranks
#
# Times are those of whole commands, start-up and building the matrix included, and the median of $REPEATS (3) runs.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

large=${1:-poisson3d:100} long=${2:-poisson2d:400} ranks=${RANKS:-2} repeats=${REPEATS:-3}

# timed NAME STATUS ARGUMENTS...: runs jbua, and notes its seconds under NAME.
timed() {
  local name=$1 status=$2 start
  shift 2
  start=$(date +%s.%N)
  expect "$status" on "$ranks" "$JBUA" "$@" -json
  echo "$start $(date +%s.%N)" | awk '{ print $2 - $1 }' >>"$SCRATCH/$name"
}

median() {
  sort -g "$SCRATCH/$1" | sed -n "$(((repeats + 1) / 2))p"
}

factors=$(seq 200 | awk '{ printf "%s%se-2", (NR > 1 ? "," : ""), $1 }')
solve=(solve "$long" -ksp_max_it 10000 -ksp_rtol 1e-14)
for _ in $(seq "$repeats"); do
  timed large 0 spectrum "$large" -omega "$factors"
  holds '.converged and all(.samples[]; .converged)'
  timed curve 0 spectrum "$long" -omega "$factors" -norm false -ksp_max_it 0
  ranks=1 timed convection 0 spectrum convdiff:46 -omega "$factors" -ksp_max_it 0
  ranks=1 timed convection_checked 0 spectrum convdiff:46
  ranks=1 timed young 0 spectrum poisson2d:100 -constant -ksp_jbua_mutation gauss_seidel -norm false -ksp_max_it 0
  ranks=1 timed young_checked 0 spectrum poisson2d:100 -constant -ksp_jbua_mutation gauss_seidel
  timed plain 1 "${solve[@]}"
  timed checked 1 "${solve[@]}" -ksp_jbua_check_theorems "ascii:$SCRATCH/rows.csv:ascii_csv"
  says 'Theorem checks over 10000 generations'
done

awk -v large="$large" -v long="$long" -v ranks="$ranks" -v whole="$(median large)" -v curve="$(median curve)" \
  -v plain="$(median plain)" -v checked="$(median checked)" 'BEGIN {
  printf "%s on %d ranks\n", large, ranks
  printf "  omega*, rho at 200 factors, 1,000 checked generations %7.1f s\n", whole
  printf "%s on %d ranks\n", long, ranks
  printf "  omega* and rho at 200 factors                         %7.1f s\n", curve
  printf "  10,000 generations                                    %7.1f s\n", plain
  printf "  10,000 generations, checked, with CSV rows            %7.1f s\n", checked
  printf "  the checks cost                                       %7.2f curves\n", (checked - plain) / curve
}'
echo "convdiff:46 on 1 rank"
printf '  %-53s %7.1f s\n' 'omega* and rho at 200 factors' "$(median convection)" 'the default: 20 factors and a checked solve' "$(median convection_checked)"
echo "poisson2d:100 -constant with Gauss-Seidel mutation on 1 rank"
printf '  %-53s %7.1f s\n' 'omega* and rho at 20 factors' "$(median young)" 'the default: with norms and a checked solve' "$(median young_checked)"
