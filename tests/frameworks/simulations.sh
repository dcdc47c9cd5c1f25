# shellcheck shell=bash
# On small meshes each simulation finds the expert's answer with jbua, and the recipes of the manual are what they run.
. tests/support/frameworks.sh

for name in cylinder hyperelastic stokes modes incompressible maxwell; do
  expect 0 /usr/bin/python3 -B "tests/bench/simulations/$name.py" "$PLUGIN" --scale 0.03 --repeats 1 --options
  says '^| .*jbua'
  [ "$name" != stokes ] || says '^| jbua |.* split '
  cat "$SCRATCH/out" tests/bench/simulations/{"$name",harness}.py >>"$SCRATCH/run"
done

count=0
while read -r line; do
  grep -qF -- "$line" "$SCRATCH/run" || fail "no simulation runs \"$line\""
  count=$((count + 1))
done < <(awk '/^```/ { inside = !inside; next } inside' share/doc/recipes.md)
[ "$count" -gt 0 ] || fail "the page has no recipes"
