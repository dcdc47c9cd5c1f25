#!/usr/bin/env bash
# Pictures: each format, names that stay text, and a clear message with no file left when gnuplot is missing or fails.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
command -v gnuplot >/dev/null || skip "needs gnuplot"
cd "$SCRATCH"

expect 0 on 2 "$JBUA" spectrum poisson2d:6 -plot curve.PNG
[ "$(head -c 4 curve.PNG | tail -c 3)" = PNG ] || fail "curve.PNG is no PNG"

name="a_b^2 'c' \"d\" \`touch ran\` @e.mtx"
printf '%s\n' '%%MatrixMarket matrix array real general' '2 2' 2 -1 -1 3 >"$name"
expect 0 "$JBUA" spectrum "$name" -plot "|touch ran.svg"
grep -qF "$name" "|touch ran.svg" || fail "the picture lacks the matrix's name"
grep -qF 'ω* = 1,' "|touch ran.svg" || fail "the picture lacks the optimal factor"
[[ ! -e ran && ! -e ran.svg ]] || fail "a name was run as a command"

printf '%s\n' '%%MatrixMarket matrix array real general' '2 2' 1 2 2 1 >none.mtx
printf '%s\n' '%%MatrixMarket matrix array real general' '1 1' 3 >one.mtx
for options in none.mtx one.mtx "poisson2d:4 -ksp_max_it 0" "poisson2d:4 -ksp_jbua_population 10" "poisson2d:4 -ksp_jbua_mutation gauss_seidel"; do
  # shellcheck disable=SC2086
  expect 0 "$JBUA" spectrum $options -plot edge.svg
  grep -q '</svg>' edge.svg || fail "no whole picture for $options"
  rm edge.svg
done

expect 0 "$JBUA" paper -table 4 -plot figure.svg
grep -q 'JBUA from 0.5, 1.5, to the letter' figure.svg || fail "Figure 3 lacks JBUA's curve"

expect 0 "$JBUA" spectrum poisson2d:4 -plot curve.pdf
[ "$(head -c 4 curve.pdf)" = %PDF ] || fail "curve.pdf is no PDF"
expect 2 "$JBUA" spectrum poisson2d:4 -plot curve.jpg
says 'must end in .png, .svg or .pdf'

# shows WORDS ARGUMENT...
shows() {
  expect 0 "$JBUA" "${@:2}" -plot shown.svg
  grep -qF -- "$1" shown.svg || fail "the picture of ${*:2} lacks \"$1\""
}
shows 'GSBUA on heat:3' spectrum heat:3 -ksp_jbua_mutation gauss_seidel
grep -qF 'digits a sweep' shown.svg || fail "the rate is not drawn"
shows 'Jacobi-SR with sor on heat:3' solve heat:3 -ksp_jbua_adaptation none -pc_type sor
shows 'cg with jacobi on heat:3' solve heat:3 -ksp_type cg
shows 'products with A' solve heat:3 -ksp_jbua_accelerate

mkdir bin
expect 2 env PATH="$SCRATCH/bin" OMPI_MCA_plm=isolated "$JBUA" spectrum poisson2d:4 -plot missing.png
says 'gnuplot is not on the PATH'

# This gnuplot passes the early check, and then fails halfway.
printf '%s\n' '#!/bin/sh' "grep -q '^plot' || exit 0" 'echo half; echo "  out of ink" >&2; exit 1' >bin/gnuplot
chmod +x bin/gnuplot
echo old >kept.png
PATH=$SCRATCH/bin:$PATH expect 2 on 2 "$JBUA" spectrum poisson2d:4 -plot kept.png
says 'gnuplot failed: out of ink'
[[ $(cat kept.png) = old && ! -e missing.png ]] || fail "a failed picture left a file"
