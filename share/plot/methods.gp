# Several methods on one problem. $methods: iteration, then log10 of each one's residual norm.
set title heading noenhanced
set xlabel "generation or iteration"
set ylabel "residual norm"
set xrange [0:last]
set yrange [floor(lowest):floor(highest) + 1]
set ytics 2 * ceil((highest - lowest + 1) / 16.0)
set format y "10^{%.0f}"
set rmargin 4
set key top right opaque noenhanced
dash(i) = i > 3 ? 2 : 1
plot for [i = 1:methods] $methods using 1:(column(i + 1)) with lines linetype i dashtype dash(i) title names[i]
