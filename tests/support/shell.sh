# shellcheck shell=bash
# What shell tests share. Each sources this first, from the project's root, and gets a scratch folder in $SCRATCH.
set -euo pipefail
# shellcheck source=tests/support/environment.sh
. tests/support/environment.sh

# Open MPI would add its own lines to a refusal.
export OMPI_MCA_orte_execute_quiet=1 LAUNCH=$PWD/tests/support/launch.sh

SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT

fail() {
  echo "$*" >&2
  exit 1
}

skip() {
  echo "$*"
  exit 77
}

need_shared() {
  [ -d "$SHARED/matrices" ] || skip "needs the data in ../shared"
}

takes_a_minute() {
  [ -n "${TEST_SLOW:-}" ] || skip "takes a minute: set TEST_SLOW=1, as .ci/run does"
}

# on RANKS COMMAND...: runs COMMAND under MPI.
on() {
  local ranks=$1
  shift
  if [ "$ranks" = 1 ]; then "$@"; else "$LAUNCH" -n "$ranks" "$@" </dev/null; fi
}

# expect STATUS COMMAND...: runs COMMAND, keeps its output in $SCRATCH/out and $SCRATCH/err, and checks its exit status.
expect() {
  local wanted=$1 status=0
  shift
  "$@" >"$SCRATCH/out" 2>"$SCRATCH/err" || status=$?
  [ "$status" = "$wanted" ] || fail "$*: exit status $status, expected $wanted"$'\n'"$(cat "$SCRATCH/out" "$SCRATCH/err")"
}

# says PATTERN: the last command's output matches the extended regular expression.
says() {
  grep -qE -- "$1" "$SCRATCH/out" "$SCRATCH/err" || fail "no \"$1\" in:"$'\n'"$(cat "$SCRATCH/out" "$SCRATCH/err")"
}

# holds FILTER: the jq filter is true of the last command's JSON document.
holds() {
  [ "$(jq "$1" "$SCRATCH/out")" = true ] || fail "$1 is not true of: $(cat "$SCRATCH/out")"
}
