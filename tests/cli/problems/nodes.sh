# shellcheck shell=bash
# Block size and coordinates reach the solvers, and bad ones are refused in one line.
. tests/support/shell.sh
cd "$SCRATCH"

# vector FILE: of the numbers on standard input.
vector() {
  awk '{ v[NR] = $1 } END { print "%%MatrixMarket matrix array real general\n" NR, 1; for (i = 1; i <= NR; i++) print v[i] }' >"$1"
}

# A plane truss of 41 x 3 nodes, held at one end, so that two ranks' default shares would split a node. It bends easily.
awk 'function bar(p, q, dx, dy,  d, i, j, k) {
    d[0] = dx; d[1] = dy
    for (i = 0; i < 2; i++) for (j = 0; j < 2; j++) {
      k = d[i] * d[j]
      a[2 * p + i + 1 " " 2 * p + j + 1] += k; a[2 * q + i + 1 " " 2 * q + j + 1] += k
      a[2 * p + i + 1 " " 2 * q + j + 1] -= k; a[2 * q + i + 1 " " 2 * p + j + 1] -= k
    }
  }
  BEGIN {
    for (p = 0; p < 123; p++) {
      if (p % 3 < 2) bar(p, p + 1, 0, 1)
      for (dy = -1; dy <= 1; dy++) if (p < 120 && p % 3 + dy >= 0 && p % 3 + dy < 3) bar(p, p + 3 + dy, 1, dy)
    }
    for (i = 1; i <= 6; i++) a[i " " i] += 10
    for (e in a) n++
    print "%%MatrixMarket matrix coordinate real general\n246 246", n
    for (e in a) print e, a[e]
  }' >truss.mtx
awk 'BEGIN { for (p = 0; p < 123; p++) print int(p / 3) "\n" p % 3 }' | vector truss.coords
echo '-matload_block_size 2' >truss.mtx.info

# Multigrid needs the rotation to bend the truss.
gamg=(-solvers gamg -load uniform -ksp_rtol 1e-6 -repeats 1 -json)
expect 0 on 2 "$JBUA" bench truss.mtx "${gamg[@]}" -coordinates none
holds '.problems[0] | .block_size == 2 and .coordinates == null and .results[0].converged'
without=$(jq '.problems[0].results[0].iterations' out)
expect 0 on 2 "$JBUA" bench truss.mtx "${gamg[@]}"
holds ".problems[0] | .coordinates == \"truss.coords\" and .results[0].iterations < 0.75 * $without"

expect 0 on 2 "$JBUA" solve truss.mtx -ksp_type cg -ksp_view -json
holds '.block_size == 2 and .coordinates == "truss.coords"'
says 'rows=246, cols=246, bs=2'
says 'has attached near null space'

# DUNE's comment gives the block size, unless an option or a .info file does.
blocked() {
  sed "1a % ISTL_STRUCT blocked $1" truss.mtx >dune.mm
}
blocked '2 2'
expect 0 on 2 "$JBUA" solve dune.mm -ksp_type cg -ksp_view -json
holds '.block_size == 2'
says 'rows=246, cols=246, bs=2'
gzip -k dune.mm
expect 0 on 2 "$JBUA" info dune.mm.gz -json
holds '.block_size == 2'
expect 0 "$JBUA" solve dune.mm -ksp_type cg -block_size 1 -json
holds '.block_size == 1'
echo '-matload_block_size 6' >dune.mm.info
expect 0 "$JBUA" solve dune.mm -ksp_type cg -json
holds '.block_size == 6'
rm dune.mm.info
blocked '2 1'
expect 0 "$JBUA" info dune.mm -json
holds '.block_size == 1'
blocked '4 4'
expect 0 "$JBUA" solve dune.mm -ksp_type cg -json
holds '.block_size == 1'
says 'warning: dune.mm: the block size .* is ignored'

# refuses RANKS PATTERN ARGUMENT...
refuses() {
  expect 2 on "$1" "$JBUA" solve truss.mtx "${@:3}"
  says "^jbua: $2"
  [ "$(cat out err | wc -l)" = 1 ] || fail "${*:3}: more than one line: $(cat out err)"
}

seq 245 | vector short
seq 246 | sed 's/.*/7/' | vector point
refuses 1 '-block_size must be positive' -block_size 0
refuses 2 'truss.mtx: wrong block size: .* 246 rows, found 4' -block_size 4
refuses 1 'point: wrong block size: expected 2 or 3' -block_size 6 -coordinates point
refuses 1 'short.*coordinates of the wrong length' -coordinates short
refuses 2 'point: degenerate coordinates' -coordinates point
refuses 1 'nowhere: ' -coordinates nowhere
echo '-matload_block_size two' >truss.mtx.info
refuses 1 'truss.mtx.info, line 1: bad block size'
