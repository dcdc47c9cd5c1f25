#!/usr/bin/env bash
# Builds everything in $BUILD for conda-forge's PETSc $1, with the system's compilers, and runs the tests that match $2.
set -euo pipefail

if ! command -v micromamba >/dev/null; then
  echo "skip  conda: needs micromamba"
  echo "0 passed, 0 failed, 1 skipped"
  exit
fi

prefix=$(realpath -m "$BUILD/petsc-$1")
if [ ! -e "$prefix/complete" ]; then
  micromamba create -q -y -p "$prefix" --override-channels -c conda-forge "petsc=$1.*=real*" slepc openmpi libarchive zlib
  touch "$prefix/complete"
fi

# Only MPI's programs go on the path, so that every other tool stays the system's.
mkdir -p "$BUILD/mpi"
ln -sf "$prefix"/bin/mpi{cc,fort,exec} "$BUILD/mpi"
PATH=$(realpath "$BUILD/mpi"):$PATH OMPI_CC=gcc OMPI_FC=gfortran $MAKE test BUILD="$BUILD" search="$2" PETSC_DIR="$prefix" SLEPC_DIR="$prefix" \
  SUITESPARSE_CFLAGS="-I$prefix/include/suitesparse"
