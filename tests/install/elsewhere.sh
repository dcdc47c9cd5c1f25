# shellcheck shell=bash
# From the tarball and from a clone, installed elsewhere and with the source deleted: the program solves and plots,
# an example builds with pkg-config jbua alone, and an unmodified host loads the plugin.
. tests/support/hosts.sh
[ -z "$BUILD_INSTRUMENTS" ] || skip "the plain builds test installation"
takes_a_minute
unset MAKEFLAGS MAKELEVEL BUILD
root=$PWD
host ex2 ksp/ksp/tutorials/ex2.c

# check SOURCE PREFIX
check() {
  local prefix=$2 flags
  expect 0 make -C "$1" -j2 install OPT=-O0 PREFIX="$prefix"
  rm -rf "$1"
  cd "$SCRATCH"

  expect 0 on 2 "$prefix/bin/jbua" solve heat:8 -plot history.svg -json
  holds .converged
  grep -q '</svg>' history.svg || fail "no picture"
  rm history.svg

  eval "flags=($(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs jbua))"
  expect 0 cc "$prefix/share/doc/jbua/examples/solve.c" "${flags[@]}" -o solve
  expect 0 ./solve
  below error 1e-6

  expect 0 "$prefix/bin/jbua" options -json
  holds ".library == \"$(realpath "$prefix")/lib/libjbua.so\""
  PETSC_OPTIONS=$("$prefix/bin/jbua" options) expect 0 on 2 ./ex2 -ksp_rtol 1e-9 -ksp_view
  says 'type: jbua'
  below 'Norm of error' 1e-6
  cd "$root"
}

expect 0 make dist BUILD="$SCRATCH/dist"
tar -xzf "$SCRATCH"/dist/jbua-*.tar.gz -C "$SCRATCH"
source=$(echo "$SCRATCH"/jbua-*)

# A tarball has no history, so the repository to clone is then made from its files.
repository=$root
if [ ! -e .git ]; then
  repository=$SCRATCH/repository
  cp -r "$source" "$repository"
  git -C "$repository" init -q
  git -C "$repository" add .
  git -C "$repository" -c user.name=test -c user.email=test@localhost commit -qm source
fi
expect 0 git clone --depth 1 "file://$repository" "$SCRATCH/clone"

check "$source" "$SCRATCH/from tarball"
check "$SCRATCH/clone" "$SCRATCH/from-clone"
