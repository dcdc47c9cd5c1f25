# shellcheck shell=bash
# The figures of the manual's page on the paper are current: the two tables that take a minute.
. tests/support/page.sh
takes_a_minute
# shellcheck source=/dev/null
. "$BUILD/config.sh"
expect 0 "$JBUA" -version -json
[[ -z $BUILD_INSTRUMENTS && $(jq -c '[.scalars, .index_bits]' "$SCRATCH/out") = '["real",32]' ]] || skip "the plain real build checks the page"
page_is_current 6 7
