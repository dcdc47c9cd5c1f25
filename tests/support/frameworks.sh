# shellcheck shell=bash
# What the tests of frameworks share. make test-frameworks installs Debian's, and runs them.
# shellcheck source=tests/support/hosts.sh
. tests/support/hosts.sh

[ -n "${TEST_FRAMEWORKS:-}" ] || skip "needs Debian's FEniCSx and GetDP: run make test-frameworks, as .ci/run does"
export PETSC_DIR=$PETSC_PREFIX XDG_CACHE_HOME=$SCRATCH
