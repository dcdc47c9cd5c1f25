#!/usr/bin/env bash
# Builds everything for aarch64 in $BUILD, against Debian's arm64 packages, and runs the tests that match $1 under qemu-user.
# The packages are unpacked below $BUILD and not installed, since they conflict with the host's own.
set -euo pipefail

# Emulation is slow, so these are the kernels, what runs on them, and the readers, which meet an unsigned char and a wider long double.
usual='^(kernel/.*|cycle/coarse/(cycle|kinds)|operator/choice|method/(paper/dense|accelerated/ordinary|smoother/linear)|ksp/matsolve|pc/columns'
usual+='|io/formats/(number|forms|tables|boeing)|hosts/aarch64)$'
BUILD=$(realpath -m "$BUILD")
root=$BUILD/root state=$BUILD/apt libraries=$BUILD/root/usr/lib/aarch64-linux-gnu

apt_arm64() {
  apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$state" \
    -o Dir::State::lists="$state/lists" -o Dir::State::status="$state/status" "$@"
}

# The libraries come with all that they need, and the headers alone, since they would bring compilers.
unpack() {
  local version package link
  mkdir -p "$state"/{lists,archives}/partial "$root"
  touch "$state/status"
  apt_arm64 update
  version=$(pkg-config --modversion PETSc | cut -d. -f1,2)
  apt_arm64 install -y --download-only --no-install-recommends "libslepc-real$version" openmpi-common libarchive13 libbtf1
  (cd "$state/archives" && apt_arm64 download lib{petsc,slepc}-real"$version"-dev "libpetsc$version-dev-common" libopenmpi-dev \
    libarchive-dev zlib1g-dev libsuitesparse-dev lib{blas,lapack}-dev libc6-dev linux-libc-dev)
  for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
  while IFS= read -r link; do ln -sfn "$root$(readlink "$link")" "$link"; done < <(find "$root" -lname '/*')

  # What update-alternatives would have done.
  ln -sf "$libraries"/{blas,lapack,openmpi/lib}/*.so* "$libraries" 2>/dev/null || true
  touch "$root/complete"
}

[ -e "$root/complete" ] || unpack
mkdir -p "$BUILD/bin"
cat >"$BUILD/bin/mpicc" <<END
#!/bin/sh
exec aarch64-linux-gnu-gcc --sysroot='$root' -isystem '$libraries/openmpi/include' "\$@" -L'$libraries' -lmpi
END
chmod +x "$BUILD/bin/mpicc"

PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$libraries/pkgconfig $MAKE test-programs BUILD="$BUILD" CC="$BUILD/bin/mpicc" \
  PETSC_DIR="$(compgen -G "$root/usr/lib/petscdir/petsc3*/*-real")" SLEPC_DIR="$(compgen -G "$root/usr/lib/slepcdir/slepc3*/*-real")" \
  SUITESPARSE_CFLAGS="-I$root/usr/include/suitesparse"

# qemu-user cannot copy from another process, as Open MPI would.
QEMU_LD_PREFIX=$root OMPI_MCA_btl_vader_single_copy_mechanism=none TEST_EMULATOR=qemu-aarch64 tests/run "${1:-$usual}"
