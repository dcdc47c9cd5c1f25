# shellcheck shell=bash
# The ways to load the plugin, each of which works again after PetscFinalize(); and what the library exports and links.
. tests/support/hosts.sh

solves_twice() {
  expect 0 "$@"
  [ "$(grep -c '^jbua finds 0.500$' "$SCRATCH/out")" = 2 ] || fail "$*: $(cat "$SCRATCH/out" "$SCRATCH/err")"
}

compile "$BUILD_CC" twice tests/hosts/programs/twice.c
solves_twice on 2 "$SCRATCH/twice" -dll_append "$PLUGIN" -ksp_type jbua
solves_twice "$SCRATCH/twice" -dll_prepend "$(realpath "$PLUGIN")" -ksp_type jbua -ksp_jbua_accelerate
solves_twice "$SCRATCH/twice" -dll_append "$PLUGIN" -ksp_type jbua -ksp_jbua_check_theorems
solves_twice env PETSC_OPTIONS="$("$JBUA" options)" "$SCRATCH/twice"
"$JBUA" options -petscrc -ksp_jbua_accelerate >"$SCRATCH/.petscrc"
solves_twice env -C "$SCRATCH" ./twice

for symbol in $(nm -D --defined-only "$PLUGIN" | awk '$2 == "T" { print $3 }'); do
  [[ $symbol = PetscDLLibraryRegister_jbua || $symbol = _* ]] || grep -qw "$symbol" include/jbua.h || [ -n "$BUILD_INSTRUMENTS" ] ||
    fail "the library exports $symbol, which jbua.h does not declare"
done
expect 0 objdump -p "$PLUGIN"
says 'SONAME +libjbua\.so\.[0-9]+$'
! grep -E 'NEEDED +lib(archive|btf|amd)' "$SCRATCH/out" || fail "the library links what only the program needs"
