# What every picture shares. The program sets kind ("png", "svg" or "pdf"), heading, width and height (in points).
set encoding utf8
if (kind eq "svg") {
  set terminal svg size width, height dynamic enhanced font "DejaVu Sans,11" background "white"
}
if (kind eq "pdf") {
  set terminal pdfcairo size width / 72.0, height / 72.0 enhanced font "DejaVu Sans,12" fontscale 0.7 linewidth 1.6
}
if (kind eq "png") {
  set terminal pngcairo size 2 * width, 2 * height enhanced font "DejaVu Sans,9" fontscale 2 linewidth 2 dashlength 0.5 pointscale 2
}

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
colours = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000 #999999"
do for [i = 1:8] { set linetype i linecolor rgb word(colours, i) linewidth 1.6 pointtype 7 }
set linetype cycle 8
guide = "#666666"

set border 3 linecolor rgb "#333333"
set tics nomirror out scale 0.6, 0.3
set grid back linetype 1 linecolor rgb "#E6E6E6" linewidth 0.6
set key Left reverse samplen 2.5
set datafile missing "NaN"

# A range around the data that is never empty.
margin(low, high) = high > low ? 0.06 * (high - low) : (low != 0 ? 0.1 * abs(low) : 1)
