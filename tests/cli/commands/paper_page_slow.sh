# shellcheck shell=bash
# The figures of the manual's page on the paper are current: the two tables that take a minute.
. tests/support/page.sh
[ -n "${TEST_SLOW:-}" ] || skip "takes a minute: set TEST_SLOW=1"
page_is_current 6 7
