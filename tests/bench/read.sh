#!/usr/bin/env bash
# Reading Matrix Market files with jbua and with CHOLMOD, side by side. Run it with `make bench-read` on an idle machine.
#
#   tests/bench/read.sh [MEGABYTES...]   default: 50 500. The files are made in $TMPDIR, one at a time, and removed.
#
# Times are the median of $REPEATS (3) readings from the page cache; CLOCK=cpu counts CPU time, for a machine that is not idle.
# "parser" is cholmod_read_triplet(), which stops short of building a matrix. Memory is the growth of the peak resident size.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

program=$BUILD/tests/bench/read file=$SCRATCH/matrix.mtx repeats=${REPEATS:-3}
column=$([ "${CLOCK:-}" = cpu ] && echo 2 || echo 1)
[ $# -gt 0 ] || set -- 50 500

# median READER: its seconds and megabytes.
median() {
  cut -d' ' -f"$column,3" "$SCRATCH/$1" | sort -g | sed -n "$(((repeats + 1) / 2))p"
}

printf '%-9s %7s | %8s %9s %8s | %10s %9s | %8s %10s\n' kind 'file MB' 'jbua s' 'CHOLMOD s' 'parser s' 'vs CHOLMOD' 'vs parser' 'jbua MB' 'CHOLMOD MB'
for kind in digits short shuffled; do
  for megabytes in "$@"; do
    "$program" -file "$file" -write "$megabytes" -kind "$kind"
    "$program" -file "$file"
    rm -f "$SCRATCH"/{jbua,cholmod,triplet}
    for _ in $(seq "$repeats"); do
      for reader in jbua cholmod triplet; do "$program" -file "$file" -reader "$reader" >>"$SCRATCH/$reader"; done
    done
    echo "$kind $(wc -c <"$file") $(median jbua) $(median cholmod) $(median triplet)" |
      awk '{ printf "%-9s %7.0f | %8.3f %9.3f %8.3f | %9.1fx %8.1fx | %8.0f %10.0f\n", $1, $2 / 1e6, $3, $5, $7, $5 / $3, $7 / $3, $4, $6 }'
  done
done
echo "Both readers gave the same values, to the bit, for every file."

# The other formats, with 10,000 entries for each of those megabytes. Writing them needs SciPy and pandas.
printf '\n| file | entries | file, MB | seconds | peak, MB |\n|---|---|---|---|---|\n'
mkdir "$SCRATCH/others"
for megabytes in "$@"; do
  /usr/bin/python3 tests/bench/files.py $((10000 * megabytes)) "$SCRATCH/others"
  for file in "$SCRATCH"/others/*; do
    for _ in $(seq "$repeats"); do "$program" -file "$file" -reader jbua; done >"$SCRATCH/jbua"
    echo "$(basename "$file") $((10000 * megabytes)) $(wc -c <"$file") $(median jbua)" |
      awk '{ printf "| `%s` | %d | %.0f | %.3f | %.0f |\n", $1, $2, $3 / 1e6, $4, $5 }'
  done
done | sort -s -k2,2
