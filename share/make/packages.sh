#!/usr/bin/env bash
# What the build, the tests, the linters and the benchmarks need, and the Debian packages that provide it.
#
#   packages.sh check            says what the build lacks, and fails if anything; installs nothing
#   packages.sh install GROUP... installs what these groups lack: build, test, lint, bench, variants, frameworks, arm
#
# A need is met by whatever provides it, so a user's own PETSc, MPI or SuiteSparse is left alone.
set -u
missing=()

# need PACKAGE COMMAND...: PACKAGE is missing unless COMMAND succeeds.
need() {
  "${@:2}" >/dev/null 2>&1 || missing+=("$1")
}

has_header() {
  # shellcheck disable=SC2086 # a list of flags
  cc -E ${CPPFLAGS:--I/usr/include/suitesparse} -include "$1" -x c /dev/null
}

petsc_prefix() {
  realpath "$(pkg-config --variable=prefix PETSc 2>/dev/null)" 2>/dev/null
}

own_petsc() {
  local prefix=${PETSC_DIR:-$(petsc_prefix)}
  [ -n "$prefix" ] && [[ $prefix != /usr/lib/petsc* ]]
}

# Debian's package names hold PETSc's version. The unversioned slepc-dev would not do, since any variant satisfies it.
debian_version() {
  local version
  version=$(apt-cache show petsc-dev 2>/dev/null | sed -n 's/^Version: \([0-9]*\.[0-9]*\).*/\1/p' | head -n 1)
  echo "${version:-3.18}"
}

needs_build() {
  need gcc command -v cc
  need libc6-dev has_header stdio.h
  need pkg-config command -v pkg-config
  need libarchive-dev pkg-config libarchive
  need zlib1g-dev pkg-config zlib
  need libsuitesparse-dev has_header btf.h
  own_petsc && return
  need libpetsc-realVERSION-dev pkg-config PETSc
  need libslepc-realVERSION-dev pkg-config SLEPc
  need mpi-default-dev command -v mpicc
  need mpi-default-bin command -v mpiexec
}

needs_test() {
  local tool
  for tool in jq git gzip bzip2 zip zstd; do need "$tool" command -v "$tool"; done
  need xz-utils command -v xz
  need gnuplot-nox command -v gnuplot
  need bsdutils command -v script
  for tool in scipy pandas; do need "python3-$tool" test -d "/usr/lib/python3/dist-packages/$tool"; done
  need liblapack-dev test "$(cc -print-file-name=liblapack.so)" != liblapack.so
  own_petsc && return
  need gfortran command -v gfortran
  need libpetscVERSION-dev-examples compgen -G '/usr/share/petsc/*/share/petsc/examples/src/ksp/ksp/tutorials/ex2.c'
  need python3-petsc4py-real compgen -G '/usr/lib/petscdir/petsc3*/*-real/lib/python3/dist-packages/petsc4py'
}

needs_lint() {
  local tool
  for tool in clang-format clang-tidy shellcheck flake8 mypy; do need "$tool" command -v "$tool"; done
  need man-db command -v man
}

# FEniCSx compiles its forms into Python modules. The simulations mesh with gmsh, and one calls SLEPc.
need_fenicsx() {
  need python3-dolfinx test -f /usr/lib/python3/dist-packages/dolfinx.pth
  need python3-dolfinx-real compgen -G '/usr/lib/petscdir/petsc3*/*-real/lib/python3/dist-packages/dolfinx/cpp*'
  need python3-dev compgen -G '/usr/include/python3*/Python.h'
  need python3-setuptools test -d /usr/lib/python3/dist-packages/setuptools
  need python3-gmsh /usr/bin/python3 -c 'import gmsh'
  need python3-slepc4py-real compgen -G '/usr/lib/slepcdir/slepc3*/*-real/lib/python3/dist-packages/slepc4py'
}

# The reference BLAS would slow the peers that call it. FEniCSx brings Debian's PETSc with it.
needs_bench() {
  own_petsc && return
  need libopenblas0-serial compgen -G '/usr/lib/*/openblas-*/libblas.so.3'
  need_fenicsx
}

needs_frameworks() {
  own_petsc && return
  need_fenicsx
  need getdp command -v getdp
}

needs_arm() {
  need gcc-aarch64-linux-gnu command -v aarch64-linux-gnu-gcc
  need qemu-user command -v qemu-aarch64
}

needs_variants() {
  local library
  for library in petsc slepc; do
    need "lib$library-realVERSION-dev" compgen -G "/usr/lib/${library}dir/${library}3*/*-real/lib/pkgconfig"
    need "lib$library-complexVERSION-dev" compgen -G "/usr/lib/${library}dir/${library}3*/*-complex/lib/pkgconfig"
    need "lib${library}64-realVERSION-dev" compgen -G "/usr/lib/${library}dir/${library}64-3*/*-real/lib/pkgconfig"
  done
}

refuse() {
  echo "jbua: $*" >&2
  exit 1
}

# found_under NAME DIR: pkg-config takes the package NAME from below DIR, rather than falling back on the system's.
found_under() {
  [[ $(pkg-config --variable=pcfiledir "$1" 2>/dev/null)/ = "${2%/}"/* ]]
}

check_petsc() {
  local built_for
  [ -z "${PETSC_DIR:-}" ] || found_under PETSc "$PETSC_DIR" ||
    refuse "no lib/pkgconfig/PETSc.pc in PETSC_DIR=$PETSC_DIR with PETSC_ARCH=${PETSC_ARCH:-}"
  [ -z "${SLEPC_DIR:-}" ] || found_under SLEPc "$SLEPC_DIR" ||
    refuse "no lib/pkgconfig/SLEPc.pc in SLEPC_DIR=$SLEPC_DIR with PETSC_ARCH=${PETSC_ARCH:-}"
  pkg-config --atleast-version=3.18 PETSc || refuse "PETSc 3.18 or later is needed, and this is $(pkg-config --modversion PETSc)"
  pkg-config SLEPc || refuse "SLEPc is missing: set SLEPC_DIR to one that was built for this PETSc"
  # Debian's SLEPc has one variant for each of its PETScs, and suits no other.
  built_for=$(realpath "$(pkg-config --variable=prefix SLEPc)")
  [[ $built_for != /usr/lib/slepcdir/* || ${built_for//slepc/petsc} = "$(petsc_prefix)" ]] ||
    refuse "the SLEPc in $built_for was not built for the PETSc in $(petsc_prefix): set SLEPC_DIR to one that was"
}

names() {
  echo "${missing[*]//VERSION/$(debian_version)}"
}

install_missing() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive) packages
  command -v apt-get >/dev/null || return 1
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  echo "jbua: installing missing Debian packages: $(names)"
  "${as_root[@]}" apt-get -qq update
  read -ra packages <<<"$(names)"
  "${as_root[@]}" apt-get -qq install -y --no-install-recommends "${packages[@]}" >/dev/null
}

case ${1:-} in
check)
  needs_build
  [ ${#missing[@]} = 0 ] ||
    refuse "the build needs these Debian packages, or their like: $(names)"$'\n'"      make demo and make test install them; for a PETSc of your own, set PETSC_DIR, PETSC_ARCH and SLEPC_DIR"
  check_petsc
  ;;
install)
  for group in "${@:2}"; do "needs_$group"; done
  # What is still lacking then stops the build, or makes a test skip or fail, with its own message.
  [ ${#missing[@]} = 0 ] || install_missing || echo "jbua: could not install $(names); going on without" >&2
  ;;
*) refuse "usage: $0 check | install GROUP..." ;;
esac
