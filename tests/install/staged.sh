# shellcheck shell=bash
# DESTDIR stages an installation without entering its files, and uninstall removes that and nothing else.
. tests/support/hosts.sh

# -o keeps make from rebuilding what the other tests use.
stage() {
  expect 0 env -u MAKEFLAGS make -o all BUILD="$BUILD" DESTDIR="$SCRATCH/stage" PREFIX=/opt/jbua "$1"
}

root=$SCRATCH/stage/opt/jbua
mkdir -p "$root/lib"
touch "$root/lib/libother.so"
umask 077
stage install
stage install
for file in bin/jbua lib/libjbua.so include/jbua.h lib/pkgconfig/jbua.pc share/man/man1/jbua.1 share/doc/jbua/program.md; do
  [ -n "$(find -L "$root/$file" -type f -perm -444)" ] || fail "$file is missing, or not readable by all"
done
PKG_CONFIG_PATH=$root/lib/pkgconfig expect 0 pkg-config --variable=plugin jbua
says '^/opt/jbua/lib/libjbua.so$'
expect 0 "$root/bin/jbua" -version
says "^jbua $(PKG_CONFIG_PATH=$root/lib/pkgconfig pkg-config --modversion jbua) "

stage uninstall
[ "$(find "$SCRATCH/stage" ! -type d)" = "$root/lib/libother.so" ] || fail "left behind: $(find "$SCRATCH/stage" ! -type d)"
