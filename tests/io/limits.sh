#!/usr/bin/env bash
# Input without end, and headers that promise too much, are refused under a memory cap.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
cd "$SCRATCH"

banner='%%MatrixMarket matrix coordinate real general'

# ASan reserves terabytes of address space, and cannot run under a cap on it.
if ! grep -q __asan_init "$JBUA"; then
  ulimit -v 3000000
  printf '%s\n' "$banner" '1000000 1000000 500000000' '1 1 1' >greedy.mtx
  expect 2 on 2 "$JBUA" info greedy.mtx
  says 'line 2: too large for the memory: expected what fits in [0-5]\.'
  (
    ulimit -v 1000000
    expect 2 "$JBUA" info <(yes '1 1 1.5')
    says 'too large for the memory'
    for options in '-ksp_jbua_population 1000' '-ksp_type gmres -ksp_gmres_restart 900 -ksp_gmres_preallocate'; do
      # shellcheck disable=SC2086 # a list of options
      expect 2 "$JBUA" solve poisson2d:700 $options
      says '^jbua: Out of memory'
    done
  )
fi

expect 2 "$JBUA" info /dev/zero
says 'line 1: line too long'
expect 2 "$JBUA" info <(echo "$banner" && yes | tr -d '\n')
says 'line 2: line too long'
expect 2 "$JBUA" info <(echo "$banner" && yes '% a comment of some length, which comes again and again')
says 'expands without end'
expect 2 "$JBUA" info <(yes title)
says 'no banner'
expect 2 "$JBUA" info <(printf '%s\n' "$banner" '9 9 9' && yes '1 1 1')
says 'line 12: too many entries'
expect 2 "$JBUA" info <(printf '%s\n' title '1 1 1 1' 'RUA 9 9 9' '(9I1) (9I1) (9F1.0)' && yes "$(printf '%200s' '')")
says 'expands without end'
expect 2 "$JBUA" solve poisson2d:3 <(yes 1)
says 'wrong length: expected at most 9 numbers'

# An archive whose first member, which is of no interest, holds 100 GB of zeros.
truncate -s 100G filler
expect 2 "$JBUA" info <(tar cf - filler 2>/dev/null | gzip -4)
says 'expands without end'
