#!/usr/bin/env bash
# mpiexec without the notices that Open MPI 5 adds to standard error when a program fails. It has no option for that.
set -o pipefail
{ "$MPIEXEC" "$@" 2>&1 >&3 3>&- | sed -u 's/\x00//g; /^-\{70,\}$/,/^-\{70,\}$/d; /^\[[^ ]*\] PMIX ERROR/d' >&2; } 3>&1
