# Up to three panels over the factor: the spectral radius, the rate of convergence that it gives, and the path of the population.
# $curve: factor, radius, whether it converged. $path: generation, then each of the slots' factors, then their radii.
# The legend stands above them all, where nothing is drawn.
panels = 1 + optimal + (slots > 0)
edge(i) = (50 + (height - 140.0) * (panels - i) / panels) / height
gap = 7.0 / height
set multiplot
set xrange [left:right]
set lmargin at screen 0.17
set rmargin at screen 0.96
if (optimal) { set arrow 1 from omega_opt, graph 0 to omega_opt, graph 1 nohead dashtype 2 linewidth 1 linecolor rgb guide }
begin_panel = 'panel = panel + 1; set tmargin at screen edge(panel - 1) - gap; set bmargin at screen edge(panel) + gap;' . \
  'set format x (panel < panels ? "" : "%g"); set xlabel (panel < panels ? "" : "relaxation factor ω")'
panel = 0

# Near 1, ρ is a flat line, but the digits that a sweep gains have a peak at ω*. A radius of zero would gain all.
digits_gained(rho) = -log10(rho > 1e-3 ? rho : 1e-3)
has_observed = optimal && observed < 1

eval begin_panel
set label 1 heading at screen 0.5, 1 - 16.0 / height center noenhanced
set ylabel "spectral radius ρ(H_ω)" offset -1.5
set format y "%g"
set yrange [bottom - margin(bottom, top):top + margin(bottom, top)]
set key at screen 0.5, 1 - 32.0 / height center top vertical maxrows 3 spacing 1.1 width -2
set arrow 2 from graph 0, first 1 to graph 1, first 1 nohead linewidth 0.8 linecolor rgb guide
plot $curve using 1:($3 > 0 ? $2 : NaN) with lines linecolor rgb "black" linewidth 1.8 title "a fixed factor", \
  for [i = 1:slots] $path using (column(i + 1)):(column(slots + i + 1)) with points linetype i pointtype 7 pointsize 0.45 \
    title (slots <= 2 ? sprintf("evolving factor %d", i) : i == 1 ? "evolving factors" : ""), \
  for [i = 1:optimal] "+" every ::0::0 using (omega_opt):(rho_opt) with points pointtype 12 pointsize 1.3 linecolor rgb "black" \
    title sprintf("ω* = %.5g, ρ = %.".int(digits)."g", omega_opt, rho_opt), \
  for [i = 1:has_observed] keyentry with lines linetype 3 dashtype 2 title sprintf("observed rate %.".int(digits)."g", observed), \
  for [i = 1:(doubtful > 0)] $curve using 1:($3 > 0 ? NaN : $2) with points pointtype 6 pointsize 0.4 linecolor rgb guide title "not converged"
unset label 1
unset key
unset arrow 2

if (optimal) {
  eval begin_panel
  peak = digits_gained(has_observed && observed < rho_opt ? observed : rho_opt)
  set ylabel "digits a sweep, −log_{10} ρ" offset 0
  set yrange [0:1.15 * peak]
  plot $curve using 1:($3 > 0 ? digits_gained($2) : NaN) with lines linecolor rgb "black" linewidth 1.8, \
    for [i = 1:has_observed] digits_gained(observed) with lines linetype 3 dashtype 2, \
    "+" every ::0::0 using (omega_opt):(digits_gained(rho_opt)) with points pointtype 12 pointsize 1.3 linecolor rgb "black"
}

if (slots > 0) {
  eval begin_panel
  set ylabel "generation" offset -1.5
  set logscale y
  set yrange [(last > 10 ? last : 10):0.9]
  plot for [i = 1:slots] $path using (column(i + 1)):1 with lines linetype i linewidth 1.2
}
unset multiplot
