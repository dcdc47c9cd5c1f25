# shellcheck shell=bash
# hypre's IJ text gives the same system from one part or from several, and a part that is missing or does not belong is named.
. tests/support/shell.sh
cd "$SCRATCH"

"$JBUA" convert convdiff:15 a.mtx >/dev/null
rows=3375
awk -v n=$rows 'BEGIN { print "%%MatrixMarket matrix array real general\n" n, 1; for (i = 1; i <= n; i++) print sin(i) }' >b.txt
"$JBUA" convert b.txt b.mtx >/dev/null

# print BASE START...: writes A.IJ.* and b.IJ.*, with a part from each start up to the next.
print() {
  rm -f A.IJ.* b.IJ.*
  awk -v base="$1" -v starts="${*:2} $rows" '
    function part(name, row,  p) { for (p = parts; start[p] > row; p--); return sprintf("%s.IJ.%05d", name, p - 1) }
    BEGIN {
      parts = split(starts, start) - 1
      for (p = 1; p <= parts; p++) {
        span = start[p] + base " " start[p + 1] - 1 + base
        print span, span >sprintf("A.IJ.%05d", p - 1)
        print span >sprintf("b.IJ.%05d", p - 1)
      }
    }
    FNR > 2 && FILENAME == "a.mtx" { printf "%d %d %.16e\n", $1 - 1 + base, $2 - 1 + base, $3 >part("A", $1 - 1) }
    FNR > 2 && FILENAME == "b.mtx" { printf "%d %.16e\n", FNR - 3 + base, $1 >part("b", FNR - 3) }' a.mtx b.mtx
}

# same RANKS FILE EXPECTED
same() {
  expect 0 on "$1" "$JBUA" convert "$2" read.mtx
  [ ! -s err ] || fail "$2: $(cat err)"
  cmp -s read.mtx "$3" || fail "$2 reads differently on $1"
}

# refused FILE PATTERN
refused() {
  expect 2 on 2 "$JBUA" info "$1"
  says "^jbua: $2"
  [ "$(wc -l <err)" = 1 ] || fail "$1: more than one line: $(cat err)"
}

for layout in '0 0' '1 0 1000' '500 0 0 1 2000 2000'; do
  # shellcheck disable=SC2086 # a list of numbers
  print $layout
  same 1 A.IJ.00000 a.mtx
  same 2 b.IJ.00000 b.mtx
done

print 0 0
same 1 <(cat A.IJ.00000) a.mtx
same 1 <(cat b.IJ.00000) b.mtx

print 0 0 1000 2000
expect 0 "$JBUA" solve a.mtx b.mtx -ksp_type gmres -output expected.mtx
expect 0 "$JBUA" solve A.IJ.00000 b.IJ.00000 -ksp_type gmres -output x.mtx
cmp x.mtx expected.mtx
expect 0 on 3 "$JBUA" info A.IJ.00000 -json
holds ".format == \"hypre\" and .rows == $rows and .columns == $rows"
gzip -k A.IJ.0000?
same 2 A.IJ.00000.gz a.mtx

refused A.IJ.00001 'A.IJ.00001: wrong part: .*name NAME.00000'
cp b.IJ.00001 middle
refused middle 'middle: missing part: .* from 1000'
cp A.IJ.00001 A.IJ.00003
refused A.IJ.00000 'A.IJ.00003, line 1: wrong part: expected it to go on from row 3375, found 1000'
cp b.IJ.00001 A.IJ.00003
refused A.IJ.00000 'A.IJ.00003, line 1: wrong part: expected the first and last row and column'
rm A.IJ.00003
mkfifo A.IJ.00003
refused A.IJ.00000 'A.IJ.00003: cannot open: expected a regular file'
rm A.IJ.00003
sed -i '100,$d' A.IJ.00002 b.IJ.00002
expect 0 "$JBUA" info A.IJ.00000
says 'warning: A.IJ.00000: a part ends before its last row'
refused b.IJ.00000 'b.IJ.00002, line 99: truncated: expected rows up to 3374'
rm A.IJ.00002
refused A.IJ.00000 'A.IJ.00000: missing part: expected entries in columns 0 to 1999, found one in 2224'
sed -i '5s/^[0-9]*/7/' A.IJ.00001 b.IJ.00001
refused A.IJ.00000 'A.IJ.00001, line 5: index out of range: expected a row from 1000 to 1999'
refused b.IJ.00000 'b.IJ.00001, line 5: index out of range: expected a row from 1003 to 1003'

printf '%s\n' '0 0 0 0' '0 0 1.5e+00 , -2.0e+00' >Z.00000
if [[ $("$JBUA" -version) = *complex* ]]; then
  expect 0 "$JBUA" info Z.00000 -json
  holds '[.sum, .sum_imaginary] == [1.5, -2]'
else
  refused Z.00000 'Z.00000, line 2: complex file on a real build'
fi

# A table is no part for its name, or for its first line.
printf '%s\n' '1 2' '3 4.5' >step.00000
printf '%s\n' '1 1' '1 2.5' >square
for table in step.00000 square; do
  expect 0 "$JBUA" info $table -json
  holds '[.format, .rows, .columns] == ["table", 2, 2]'
done
