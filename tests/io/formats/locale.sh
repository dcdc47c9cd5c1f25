#!/usr/bin/env bash
# Files are read and written alike in a locale whose decimal mark is a comma.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
cd "$SCRATCH"

# localedef complains of all that this locale leaves out, and builds it all the same.
printf '%s\n' CHARMAP '<U002C> \x2c' 'END CHARMAP' >characters
printf '%s\n' LC_NUMERIC 'decimal_point ","' 'thousands_sep ""' 'grouping -1' 'END LC_NUMERIC' >definition
localedef -c -f ./characters -i ./definition ./comma >/dev/null 2>&1 || true
in_locale=(env -u LC_ALL LOCPATH="$SCRATCH" LANG=C LC_NUMERIC=comma)
[ "$("${in_locale[@]}" printf %.1f 1 2>/dev/null)" = 1,0 ] || skip "localedef cannot make a locale here"

printf '%s\n' 0.5 1.25e-300 0.1000000000000000055511151231257827 >column
"$JBUA" convert column expected.mtx >/dev/null
"${in_locale[@]}" "$JBUA" convert column - | cmp - expected.mtx
expect 0 "${in_locale[@]}" "$JBUA" info column -json
holds '.sum == 0.6'
