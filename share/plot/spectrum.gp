# The spectral radius against the factor, above the path of the population.
# $curve: factor, radius, whether it converged. $path: generation, then each of the slots' factors, then their radii.
set xrange [left:right]
set lmargin 10
set rmargin 4
set format x (slots > 0 ? "" : "%g")
set xlabel (slots > 0 ? "" : "relaxation factor ω")
if (optimal) { set arrow 1 from omega_opt, graph 0 to omega_opt, graph 1 nohead dashtype 2 linewidth 1 linecolor rgb guide }
if (slots > 0) {
  set multiplot
  set origin 0, 0.4
  set size 1, 0.6
  set bmargin 1
}

set title heading noenhanced
set ylabel "spectral radius ρ(H_ω)"
set yrange [bottom - margin(bottom, top):top + margin(bottom, top)]
set key left spacing 1.2 width -3
if (top - 1 > 1 - bottom) { set key top } else { set key bottom }
set arrow 2 from graph 0, first 1 to graph 1, first 1 nohead linewidth 0.8 linecolor rgb guide
plot $curve using 1:($3 > 0 ? $2 : NaN) with lines linecolor rgb "black" linewidth 1.8 title "ρ(H_ω)", \
  for [i = 1:(doubtful > 0)] $curve using 1:($3 > 0 ? NaN : $2) with points pointtype 6 pointsize 0.4 linecolor rgb guide title "not converged", \
  for [i = 1:slots] $path using (column(i + 1)):(column(slots + i + 1)) with points linetype i pointtype 7 pointsize 0.45 \
    title (slots <= 8 ? sprintf("ω_{%d}", i) : ""), \
  for [i = 1:optimal] "+" every ::0::0 using (omega_opt):(rho_opt) with points pointtype 12 pointsize 1.3 linecolor rgb "black" \
    title sprintf("ω* = %.4g, ρ = %.".int(digits)."g", omega_opt, rho_opt)

if (slots > 0) {
  unset title
  unset key
  unset arrow 2
  set origin 0, 0
  set size 1, 0.4
  set tmargin 0.5
  set bmargin
  set format x "%g"
  set xlabel "relaxation factor ω"
  set ylabel "generation"
  set logscale y
  set yrange [(last > 10 ? last : 10):0.9]
  plot for [i = 1:slots] $path using (column(i + 1)):1 with lines linetype i linewidth 1.2
  unset multiplot
}
