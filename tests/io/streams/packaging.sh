#!/usr/bin/env bash
# A file reads the same however it is compressed, archived or delivered, and damage to the packaging is named.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
cd "$SCRATCH"

"$JBUA" convert convdiff:8 clean.mtx >/dev/null
rows=$(awk 'NR == 2 { print $1 }' clean.mtx)
{ printf '%%%%MatrixMarket matrix array real general\n%d 1\n' "$rows" && seq "$rows"; } >b.mtx

# same FILE: it holds the matrix of clean.mtx, to the bit.
same() {
  expect 0 "$JBUA" convert "$1" -
  cmp -s out clean.mtx || fail "$1 reads differently"
}

# refused FILE PATTERN
refused() {
  expect 2 "$JBUA" info "$1"
  says "^jbua: $1.*$2"
}

for compressor in gzip bzip2 xz; do
  "$compressor" <clean.mtx >"$compressor.dat"
  same "$compressor.dat"
  head -c -5 "$compressor.dat" >cut.dat
  refused cut.dat truncated
  cp "$compressor.dat" flipped.dat
  printf 'XY' | dd of=flipped.dat bs=1 seek=900 conv=notrunc status=none
  refused flipped.dat damaged
done
if command -v zstd >/dev/null; then same <(zstd -qc clean.mtx); fi
cp clean.mtx plain.mtx.gz
same plain.mtx.gz
{ head -n 20 clean.mtx | gzip && tail -n +21 clean.mtx | gzip; } >parts.gz
same parts.gz
iconv -t UTF-16 clean.mtx | gzip | gzip >twice.gz
same twice.gz
same <(xz <clean.mtx)
same - <bzip2.dat
"$MPIEXEC" -n 2 "$JBUA" convert - piped.mtx <gzip.dat >/dev/null
cmp piped.mtx clean.mtx
"$JBUA" convert clean.mtx clean.petsc >/dev/null
same <(gzip <clean.petsc)

# The text is intact here: only the checksum tells.
{ head -c -8 gzip.dat && printf 'CRC!' && tail -c 4 gzip.dat; } >crc.gz
refused crc.gz 'damaged gzip'

# The collection's layout, with its members in any order, and the same without a folder.
mkdir m
cp clean.mtx m/m.mtx && cp b.mtx m/m_b.mtx && cp b.mtx m/m_coord.mtx && echo junk | tee m/._m.mtx m/m_x.mtx >m/README.txt
"$JBUA" solve clean.mtx b.mtx -ksp_type gmres -output expected.mtx >/dev/null
tar czf first.tar.gz m/m.mtx m/m_x.mtx m/m_b.mtx
tar cJf last.tar.xz m/._m.mtx m/README.txt m/m_x.mtx m/m_b.mtx m/m.mtx
tar cf flat.tar -C m ./m_coord.mtx ./m_b.mtx ./m.mtx
zip -qr all.zip m
for archive in first.tar.gz last.tar.xz flat.tar all.zip; do
  expect 0 "$JBUA" solve "$archive" -ksp_type gmres -output x.mtx -json
  holds '.rhs == "archive"'
  cmp x.mtx expected.mtx
done
expect 0 on 3 "$JBUA" convert last.tar.xz system.petsc
expect 0 "$JBUA" solve system.petsc -ksp_type gmres -output x.mtx -json
holds '.rhs == "binary"'
cmp x.mtx expected.mtx

{ printf '%%%%MatrixMarket matrix array real general\n%d 2\n' "$rows" && seq $((2 * rows)); } >m/m_b.mtx
tar czf two.tar.gz m
expect 0 "$JBUA" solve two.tar.gz -ksp_type gmres -output x.mtx -json
holds '.right_hand_sides == 2'
cmp <(sed -n "3,$((rows + 2))p" x.mtx) <(tail -n +3 expected.mtx)
expect 0 "$JBUA" bench two.tar.gz -solvers gmres -repeats 1
says 'warning: two.tar.gz: using the first of 2 right-hand sides'

mkdir r
printf '%s\n' title '3 1 1 1' 'rua 2 2 2 0' '(3I2) (2I2) (2F4.1)' ' 1 2 3' ' 1 2' ' 2.0 4.0' >r/r.rb
printf '%s\n' 2 8 >r/r_b.mtx
echo 'puts 1' >r/script.rb
tar czf boeing.tar.gz r
expect 0 "$JBUA" solve boeing.tar.gz -ksp_type preonly -output x.txt
[ "$(grep -cE '^(1|2)(\.0|[-+]0j)$' x.txt)" = 2 ] || fail "from a Rutherford-Boeing download: $(cat x.txt)"
sed -i '$p' r/r.rb
tar czf boeing.tar.gz r
refused boeing.tar.gz '\(r/r.rb\), line 8: too many entries'

echo oops >m/m_b.mtx
tar czf bad.tar.gz m
refused bad.tar.gz '\(m/m_b.mtx\), line 1: no banner'
expect 0 "$JBUA" solve bad.tar.gz b.mtx -ksp_type gmres
tar cf none.tar m/README.txt
refused none.tar 'no matrix'
tar cf both.tar clean.mtx piped.mtx
refused both.tar 'found a second'
head -c 2000 first.tar.gz >cut.tar.gz
refused cut.tar.gz truncated
head -c 5000 flat.tar >cut.tar
refused cut.tar truncated

# libarchive's message about a wrong size ends in a line feed, which must not break ours into two lines.
zip -q0 size.zip clean.mtx
printf '\001\000\000\000' | dd of=size.zip bs=1 seek=22 conv=notrunc status=none
refused size.zip '(wrong size|declared entry size).*cut short'
[ "$(wc -l <err)" = 1 ] || fail "the refusal has several lines: $(cat err)"
