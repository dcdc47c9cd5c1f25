# shellcheck shell=bash
# page_is_current TABLE...: each row of figures that share/doc/paper.md has for these tables is what `jbua paper` finds, and fits 80 columns.
# Numbers may be off by a tenth, and powers of ten by two, since the runs depend on rounding.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

page_is_current() {
  local table
  for table in "$@"; do
    expect 0 "$JBUA" paper -table "$table" -json
    jq -r -f tests/support/paper.jq "$SCRATCH/out" >"$SCRATCH/found"
    grep "^| Table ${table}[,:]" share/doc/paper.md >"$SCRATCH/page" || fail "the page lacks Table $table"
    jq -nr --rawfile found "$SCRATCH/found" --rawfile page "$SCRATCH/page" '
      def rows: split("\n") | map(select(. != "") | {key: split(" | ")[0], value: .}) | from_entries;
      def tokens: [split(" | ")[1:][] | scan("[0-9.]+(?:e[0-9]+)?|[a-z]+") | tonumber? // .];
      def alike: .[0] == .[1] or (all(type == "number" and . > 0) and (.[0] / .[1] | log | fabs) <= if .[0] >= 1e6 then 4.6 else 0.1 end);
      ($found | rows) as $new | ($page | rows) as $old | ($new + $old | keys[]) as $key |
      select([$new[$key], $old[$key] | . // "" | tokens] | transpose | all(alike) and ($old[$key] | length) <= 80 | not) |
      "the page has: \($old[$key])\njbua finds:   \($new[$key])"' >"$SCRATCH/stale"
    [ ! -s "$SCRATCH/stale" ] || fail "$(cat "$SCRATCH/stale")"
  done
}
