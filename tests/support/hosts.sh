# shellcheck shell=bash
# What the tests share that build programs of their own against this build's PETSc. Source it in place of shell.sh.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
# shellcheck source=/dev/null
. "$BUILD/config.sh"
export PKG_CONFIG_PATH=$BUILD_PC_PATH
PLUGIN=$BUILD/lib/libjbua.so
PETSC_PREFIX=$(realpath "$(pkg-config --variable=prefix PETSc)")

# compile COMPILER NAME SOURCE [FLAG...]: builds $SCRATCH/NAME with PETSc and without jbua.
compile() {
  local libraries flags
  libraries=$(pkg-config --variable=libdir PETSc)
  read -ra flags <<<"$BUILD_INSTRUMENTS $(pkg-config --cflags --libs PETSc)"
  "$1" -w "${@:3}" "${flags[@]}" "-Wl,-rpath,$libraries" -lm -o "$SCRATCH/$2" >"$SCRATCH/err" 2>&1 && return
  [[ $* != */usr/share/petsc/* || $PETSC_PREFIX = /usr/lib/petsc* ]] || skip "needs this PETSc's own tutorials, since Debian's do not compile with it"
  fail "$* does not compile: $(cat "$SCRATCH/err")"
}

# tutorial PATH: sets TUTORIAL to that source file of PETSc's, such as ksp/ksp/tutorials/ex2.c, or skips the test.
tutorial() {
  local folder
  for folder in "$PETSC_DIR" "$PETSC_PREFIX/share/petsc/examples" /usr/share/petsc/*/share/petsc/examples; do
    TUTORIAL=$folder/src/$1
    [ -z "$folder" ] || [ ! -f "$TUTORIAL" ] || return 0
  done
  skip "needs PETSc's tutorials (Debian's libpetsc3.18-dev-examples)"
}

# host NAME PATH: builds that C tutorial, unmodified, as $SCRATCH/NAME.
host() {
  tutorial "$2"
  compile "$BUILD_CC" "$1" "$TUTORIAL"
}

# petsc_has MACRO: this PETSc was configured with PETSC_MACRO.
petsc_has() {
  grep -q "define PETSC_$1 " "$PETSC_PREFIX/include/petscconf.h"
}

# below WORDS LIMIT: in the last command's output, the last number that follows WORDS is less than LIMIT.
below() {
  grep -oE -- "$1 +[0-9][-+.0-9eE]*" "$SCRATCH/out" | tail -n 1 | awk "\$NF < $2 { found = 1 } END { exit !found }" ||
    fail "no \"$1\" below $2 in:"$'\n'"$(cat "$SCRATCH/out" "$SCRATCH/err")"
}

# reference OBJECT RANKS NAME OPTION...: keeps the solution that the host's ksp, snes or ts finds with PETSc's own solvers.
reference() {
  HOST=(on "$2" "$SCRATCH/$3" "${@:4}")
  OBJECT=$1
  expect 0 "${HOST[@]}" "-${OBJECT}_view_solution" ":$SCRATCH/reference:ascii_matlab"
}

# agrees OPTION...: with the plugin and these further options, the host uses jbua and finds the reference solution to 1e-5.
agrees() {
  expect 0 "${HOST[@]}" -dll_append "$PLUGIN" "$@" "-${OBJECT}_view" "-${OBJECT}_view_solution" ":$SCRATCH/found:ascii_matlab"
  says 'type: jbua'
  paste <(grep -E '^-?[0-9ni]' "$SCRATCH/reference" | cut -d' ' -f1) <(grep -E '^-?[0-9ni]' "$SCRATCH/found" | cut -d' ' -f1) |
    awk 'NF != 2 || /n/ { bad = 1 } { size += $1 ^ 2; error += ($1 - $2) ^ 2 } END { exit bad || !(error < 1e-10 * size) }' ||
    fail "${HOST[*]} $*: the solution differs from the reference"
}
