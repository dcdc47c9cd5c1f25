# shellcheck shell=bash
# The figures of the manual's page on the paper are current: the quick tables.
. tests/support/page.sh
page_is_current 1 2 3 4 5
