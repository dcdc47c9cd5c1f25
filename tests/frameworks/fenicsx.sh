# shellcheck shell=bash
# The FEniCSx example agrees with LU and with beam theory, and its block size and rigid-body modes reach the coarse space.
. tests/support/frameworks.sh

for ranks in 1 2; do
  expect 0 on "$ranks" /usr/bin/python3 examples/fenicsx.py "$PLUGIN" --verify
  says '^jbua took'
  below error 1e-7
  says '^deflection 1\.[34][0-9]*e-05 m' # 3 ρ g L⁴ / (2 E h²) is 1.38e-5
done

sed 's/^OPTIONS = {/&"ksp_view": None, /' examples/fenicsx.py >"$SCRATCH/viewed.py"
expect 0 /usr/bin/python3 "$SCRATCH/viewed.py" "$PLUGIN"
says 'kernel: packed'
says 'modes: 6 from the near-null space'

# The other way from Python: PETSc reads this when the imports start it.
sed '/^    load_plugin(/d' examples/fenicsx.py >"$SCRATCH/preloaded.py"
PETSC_OPTIONS="-dll_append $PLUGIN" expect 0 /usr/bin/python3 "$SCRATCH/preloaded.py" unused 4
says '^jbua took'
