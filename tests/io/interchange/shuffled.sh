#!/usr/bin/env bash
# A dominant system with shuffled rows solves exactly as the original does, and the collection's matrices lose their zero diagonals.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
cd "$SCRATCH"

"$JBUA" convert heat:8 a.mtx >/dev/null
awk 'NR == 2 { n = $1 } NR > 2 { $1 = (37 * $1 + 11) % n + 1 } 1' a.mtx >shuffled.mtx
for ranks in 1 3; do
  expect 0 on "$ranks" "$JBUA" solve a.mtx -output expected.mtx
  expect 0 on "$ranks" "$JBUA" solve shuffled.mtx -output x.mtx -json
  holds '.interchanged_rows > 500'
  cmp x.mtx expected.mtx
done

need_shared
for name in west0479 impcol_a; do
  expect 0 "$JBUA" solve "$SHARED/matrices/$name.mtx.gz" -ksp_type gmres -pc_type svd -json
  holds '.interchanged_rows > 0 and .relative_residual < 1e-8'
done
