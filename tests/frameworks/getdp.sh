# shellcheck shell=bash
# GetDP, which presets LU, finds the same potential with jbua, and without -pc_type jacobi the view says why the kernel is plain.
. tests/support/frameworks.sh
cp tests/frameworks/capacitor.pro "$SCRATCH"
cd "$SCRATCH"

# A unit square of triangles, with glass in its middle and the plates below and above.
awk -v n=80 'function node(i, j) { return 1 + i + j * (n + 1) } BEGIN {
  print "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" (n + 1) ^ 2
  for (j = 0; j <= n; j++) for (i = 0; i <= n; i++) print node(i, j), i / n, j / n, 0
  print "$EndNodes\n$Elements\n" 2 * n * (n + 1)
  for (i = 0; i < n; i++) for (top = 0; top < 2; top++) print ++k, 1, 2, 3 + top, 3 + top, node(i, top * n), node(i + 1, top * n)
  for (j = 0; j < n; j++) for (i = 0; i < n; i++) for (t = 0; t < 2; t++) {
    part = 1 + ((i / n - 0.5) ^ 2 + (j / n - 0.5) ^ 2 < 0.1)
    print ++k, 2, 2, part, part, node(i, j), node(i + 1, j + t), node(i + 1 - t, j + 1)
  }
  print "$EndElements" }' >capacitor.msh
ln -s "$(command -v getdp)" getdp

for ranks in 1 2; do
  reference ksp "$ranks" getdp capacitor.pro -solve Static
  agrees -ksp_type jbua -ksp_jbua_accelerate -pc_type jacobi -ksp_rtol 1e-10
  says 'kernel: packed'
  for mode in true false; do
    agrees -ksp_type jbua -ksp_jbua_accelerate "$mode"
    says 'type: lu'
    says 'kernel: plain \(the packed kernel needs the Jacobi preconditioner'
  done
done
