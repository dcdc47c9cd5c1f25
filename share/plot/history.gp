# A solve. $history: the abscissa that names[1] describes, log10 of the residual norm, then each of the slots' factors.
set xrange [0:(last > 0 ? last : 1)]
if (last < 10) { set xtics 1 }
set lmargin 11
set rmargin 4
unset key

if (slots > 0) {
  set multiplot layout 2, 1
  set format x ""
} else {
  set xlabel names[1]
}
set title heading noenhanced
set ylabel "residual norm"
set yrange [floor(lowest):floor(highest) + 1]
set ytics ceil((highest - lowest + 1) / 6.0)
set format y "10^{%.0f}"
plot $history using 1:2 with linespoints linecolor rgb "black" pointtype 7 pointsize (points <= 60 ? 0.35 : 0)

if (slots > 0) {
  unset title
  set xlabel names[1]
  set ylabel "relaxation factor ω"
  set format xy "%g"
  set ytics autofreq
  set yrange [omega_low - margin(omega_low, omega_high):omega_high + margin(omega_low, omega_high)]
  if (slots <= 8) { set key outside top right horizontal }
  plot for [i = 1:slots] $history using 1:(column(i + 2)) with lines linetype i linewidth 1.2 title sprintf("ω_{%d}", i)
  unset multiplot
}
