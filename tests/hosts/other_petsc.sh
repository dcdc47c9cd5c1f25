# shellcheck shell=bash
# Loaded into a PETSc of another version, scalar type or index width, the plugin says so instead of crashing.
. tests/support/hosts.sh

refuses() {
  if "$SCRATCH/host" -dll_append "$PLUGIN" -ksp_type jbua >"$SCRATCH/out" 2>"$SCRATCH/err"; then fail "the plugin ran in $1"; fi
  says "jbua was built for PETSc .*, but this program runs .*$1.*: rebuild jbua"
  ! grep -E 'Caught signal|Segmentation|Sanitizer' "$SCRATCH/err" || fail "the plugin crashed in $1"
}

compile "$BUILD_CC" host tests/hosts/programs/twice.c -DOTHER_MINOR_VERSION=7 -rdynamic
refuses 'PETSc 3\.7 '

for other in /usr/lib/petscdir/petsc*3.*/*; do
  [[ -d $other/lib/pkgconfig && $other != "$PETSC_PREFIX" && $PETSC_PREFIX = /usr/lib/petscdir/* ]] || continue
  PKG_CONFIG_PATH=$other/lib/pkgconfig compile mpicc host tests/hosts/programs/twice.c
  case $other in
  *complex) refuses 'complex scalars' ;;
  */petsc64*) refuses '64-bit indices' ;;
  *) refuses 'real scalars.*32-bit indices' ;;
  esac
done
