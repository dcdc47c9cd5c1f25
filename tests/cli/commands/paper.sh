#!/usr/bin/env bash
# jbua paper: Tables 4 and 5 reproduce, and the eigenvalues show why Table 1 cannot.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

expect 0 "$JBUA" paper -table 4 -json
holds '.experiments[0].results | length == 35 and all(.runs_solved == 10) and (last | .row == "mean" and .found >= 17 and .found <= 23)'

expect 0 "$JBUA" paper -table 5 -json
holds '[.experiments[0].results[] | select(.row | tonumber | . >= 0.2 and . <= 1)]
  | length == 11 and all((.found - .printed | fabs) <= ([2, .printed / 10] | max))'
holds '.experiments[0].results[] | select(.row == "1.5") | .found == "diverges" and .rho > 1'
holds '.experiments[0].spectrum.omega_opt | . > 0.8 and . < 0.81'

expect 0 on 2 "$JBUA" paper -table 1 -json
holds '.experiments[0].spectrum | .eigenvalues[1][0] > 25 and .interval[1] < 0.08'
holds '[.experiments[0].results[] | select(.row == "1000")] | map(.found == "diverges") == [true, true, false, false]'

# To the letter, JBUA climbs a hundred decades and still converges. Without the safeguard both readings are that one.
holds '.experiments[0].course | .letter.peak > 1e100 and .letter.runs_solved == 10 and .letter.generations > 5 * .safeguard.generations'
expect 0 "$JBUA" paper -table 1 -ksp_jbua_safeguard false -json
holds '.experiments[0].results | all(.found == .letter.found) and (last.found | . > 1e50)'
expect 0 "$JBUA" paper -table 1
says 'printed +letter +safeguard'
awk 'length > 80 { exit 1 }' "$SCRATCH/out" || fail "wider than 80 columns: $(cat "$SCRATCH/out")"

expect 0 "$JBUA" paper -table 4
says 'mean +19\.4 +[0-9.]+ ='

for bad in 0 8 12 x; do
  expect 2 "$JBUA" paper -table $bad
  says 'Tables 1 to 7'
done
