# shellcheck shell=bash
# Plain make names what is missing and installs nothing; make demo installs it, but no PETSc beside a user's own. apt is a mock here.
. tests/support/shell.sh
unset MAKEFLAGS MAKELEVEL PETSC_DIR PETSC_ARCH SLEPC_DIR PKG_CONFIG_PATH

mock() {
  printf '#!/bin/sh\n%s\n' "$2" >"$SCRATCH/bin/$1"
  chmod +x "$SCRATCH/bin/$1"
}

mkdir -p "$SCRATCH/bin" "$SCRATCH/none" "$SCRATCH/own/lib/pkgconfig"
mock apt-get "echo \"\$*\" >>'$SCRATCH/apt'"
mock apt-cache 'echo "Version: 3.18.5+dfsg1-1"'
mock sudo 'exec "$@"'
export PATH=$SCRATCH/bin:$PATH BUILD=$SCRATCH/build

PETSC_DIR=$SCRATCH/none expect 2 make
says "no lib/pkgconfig/PETSc.pc in PETSC_DIR=$SCRATCH/none"

export PKG_CONFIG_LIBDIR=$SCRATCH/none
expect 2 make
says 'needs .*libarchive-dev.* libpetsc-real3.18-dev libslepc-real3.18-dev'
[ ! -e "$SCRATCH/apt" ] || fail "plain make ran apt-get"

expect 2 make demo
says 'installing missing Debian packages'
grep -q 'install .*libarchive-dev.* libslepc-real3.18-dev' "$SCRATCH/apt" || fail "make demo ran: $(cat "$SCRATCH/apt")"

rm "$SCRATCH/apt"
printf 'prefix=%s\nName: PETSc\nDescription: own\nVersion: 3.22.0\n' "$SCRATCH/own" >"$SCRATCH/own/lib/pkgconfig/PETSc.pc"
PETSC_DIR=$SCRATCH/own expect 2 make test
PKG_CONFIG_PATH=$SCRATCH/own/lib/pkgconfig expect 2 make test
grep -q libarchive-dev "$SCRATCH/apt" || fail "make test did not install libarchive"
! grep -E 'petsc|slepc|mpi' "$SCRATCH/apt" || fail "make test installed a PETSc beside the user's own"
