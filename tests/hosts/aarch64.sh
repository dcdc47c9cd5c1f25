# shellcheck shell=bash
# Built for aarch64, the kernels are NEON code, and the plugin loads into a program that knows nothing of it.
. tests/support/hosts.sh

[ "${TEST_EMULATOR:-}" = qemu-aarch64 ] || skip "needs the build of make test-arm, which .ci/run makes"
for kernel in single:4s double:2d; do
  expect 0 aarch64-linux-gnu-objdump -d "$BUILD/obj/src/kernel/simd/baseline_${kernel%:*}.o"
  says "fmla\sv[0-9]+\.${kernel#*:}"
done
for ranks in 1 2; do
  expect 0 on "$ranks" qemu-aarch64 "$BUILD/examples/plain" -da_grid_x 120 -da_grid_y 120 -dll_append "$PLUGIN" -ksp_type jbua \
    -ksp_jbua_accelerate -ksp_rtol 1e-9 -ksp_view
  says 'NEON, single precision'
  below residual 1e-9
done
expect 0 qemu-aarch64 "$JBUA" spectrum poisson2d:9 -constant -json
holds '(.rho_opt - 0.95105652 | fabs) < 1e-6' # cos(π/10)
expect 2 qemu-aarch64 "$JBUA" solve heat:3 -ksp_jbua_simd avx2
says 'lacks'
