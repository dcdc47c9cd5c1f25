# shellcheck shell=bash
# Runs written.py, which says what it checks.
. tests/support/shell.sh

/usr/bin/python3 -c 'import pandas, scipy' 2>/dev/null || skip "needs Debian's python3-scipy and python3-pandas"
env -C "$SCRATCH" /usr/bin/python3 "$PWD/tests/io/formats/written.py"
