#!/usr/bin/env bash
# Fills the folder $1 with one small input of every format and packaging, for the fuzzer to start from.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

mkdir -p "$1" "$SCRATCH/a"
cd "$1"
printf '%%%%MatrixMarket matrix coordinate real general\n%% comment\n3 3 5\n1 1 4\n2 2 -1.5e-3\n3 3 1D2\n1 3 .5\n3 1 2\n' >general
printf '%%%%MatrixMarket matrix coordinate pattern symmetric\r\n2 2 2\r\n1 1\r\n2 1\r\n' >pattern
printf '%%%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 1 -1\n' >hermitian
printf '%%%%MatrixMarket matrix array real skew-symmetric\n3 3\n1,5\n2\n3\n' >array
printf '%%%%MatrixMarket vector coordinate integer general\n2\n1 5\n2 6\n' >vector
printf '0.1000000000000000055511151231257827\n2\n3\n' >column
iconv -t UTF-16 general >utf16
for compressor in gzip bzip2 xz; do "$compressor" <general >"general.$compressor"; done

cp general "$SCRATCH/a/a.mtx"
cp column "$SCRATCH/a/a_b.mtx"
tar -C "$SCRATCH" -b 1 -cf archive.tar a
gzip <archive.tar >archive.tar.gzip
(cd "$SCRATCH" && zip -q -0 -r - a | cat) >archive.zip
"$JBUA" convert archive.tar system.petsc >/dev/null
"$JBUA" convert column vector.petsc >/dev/null
