# Several methods on one problem. $methods: iteration, then log10 of each one's residual norm.
set title heading noenhanced
set xlabel "generation or iteration (square-root scale)"
set ylabel "residual norm"
set xrange [0:last]
set nonlinear x via sqrt(x) inverse x * x
set xtics (0, last / 100, last / 20, last / 10, last / 5, 2 * last / 5, 3 * last / 5, 4 * last / 5, last)
set yrange [floor(lowest):floor(highest) + 1]
set ytics 2 * ceil((highest - lowest + 1) / 16.0)
set format y "10^{%.0f}"
set rmargin 4
set bmargin at screen 0.27
set key at screen 0.53, 0.02 bottom center vertical maxrows 3 width -4 noenhanced
dash(i) = i == methods ? 2 : 1
plot for [i = 1:methods] $methods using 1:(column(i + 1)) with lines linetype i dashtype dash(i) title names[i]
