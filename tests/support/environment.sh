# shellcheck shell=bash
# The environment of every test and benchmark. Sourced from the project's root.

BUILD=$(realpath -m "${BUILD:-build}")
export BUILD MPIEXEC=${MPIEXEC:-mpiexec} JBUA=$BUILD/bin/jbua SHARED=${SHARED:-$PWD/../shared}

# Open MPI: allow more ranks than cores, and skip the search for networks, which is most of its start-up time.
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
if [ "$(id -u)" = 0 ]; then export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1; fi
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

# MPI never frees its own state, so leaks are left to -malloc_dump.
export ASAN_OPTIONS=detect_leaks=0
