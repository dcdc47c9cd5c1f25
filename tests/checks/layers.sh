# shellcheck shell=bash
# The check of the layers passes what goes down, and names each include that goes up or across, and each circle of calls.
. tests/support/shell.sh
layers=$PWD/share/make/layers.sh
cd "$SCRATCH"

# including STATUS FILE HEADER
including() {
  rm -rf src && mkdir -p "src/$(dirname "$2")"
  printf '#if 1\n  #include "%s"\n#endif\n' "$3" >"src/$2"
  expect "$1" "$layers"
  [ "$1" = 0 ] || says "^src/$2:2: includes $3"
}

including 1 kernel/a.c operator/operator.h
including 1 cycle/a.c krylov/fcg.h
including 1 operator/a.c method/solve.h
including 1 base/a.h kernel/packed.h
including 1 io/formats/a.c cli/usage.h
including 1 cli/a.c ksp/jbuaimpl.h
including 1 spectrum/a.c io/reader.h
including 1 kernel/a.c kernel/../operator/operator.h
including 1 ksp/a.c method/paper/population.h
including 1 method/smoother/a.c method/paper/population.h
including 1 unknown/a.c base/compat.h
including 0 cli/report/a.c io/reader.h
including 0 method/paper/a.c method/paper/population.h
including 0 ksp/api/a.c method/method.h

echo 'void b(void); void a(void) { b(); }' | cc -c -x c - -o a.o
echo 'void c(void); void b(void) { c(); }' | cc -c -x c - -o b.o
echo 'void a(void); void c(void) { a(); }' | cc -c -x c - -o c.o
expect 0 "$layers" a.o b.o
expect 1 "$layers" a.o b.o c.o
says 'c\.o'
