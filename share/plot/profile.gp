# A performance profile. $profile: one block a solver, of time over the best time and the share of problems solved within it.
set title heading noenhanced
set xlabel "time, as a multiple of the fastest solver's"
set ylabel "problems solved"
set logscale x 2
set xrange [1:widest]
ratio = 2 ** ceil(log(widest) / log(2) / 9)
set xtics ratio
set format x "%g"
set yrange [-2:102]
set ytics 20
set format y "%g%%"
set key outside right center noenhanced
dash(i) = i > 8 ? 3 : i > 2 ? 1 + i % 2 : 1
plot for [i = 1:solvers] $profile index i - 1 using 1:(100 * $2) with steps \
  linetype i linewidth 1.8 dashtype dash(i) title names[i]
