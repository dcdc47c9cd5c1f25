# The rows of the figures in share/doc/paper.md, from the output of `jbua paper -json`. The first cell names a row, and its table.
def figure:
  if . == null then "fails" elif type == "string" then .
  elif . == 0 then "0"
  elif fabs >= 1e6 then (log10 | floor) as $power | "\(. / pow(10; $power) | round)e\($power)"
  elif fabs >= 100 then round | tostring
  else pow(10; 2 - (fabs | log10 | floor)) as $scale | . * $scale | round / $scale | tostring end;
def radius: if . == null then "-" elif . > 0.99 and . < 1 then . * 1e5 | round / 1e5 | tostring else figure end;
def row: "| " + (map(tostring) | join(" | ")) + " |";
def mean: add / length;
def extent: "\(min | figure) to \(max | figure)";
def readings(f): [map(.printed), map(.letter.found), map(.found) | f];
def sheets($table): [.experiments[] | select(.table == $table)];
def pick($column; $row): .results[] | select(.column == $column and .row == $row);

def hybrid:
  ((1, 2) as $table | sheets($table)[] | [.course.letter, .course.safeguard] as $both |
    ["Table \($table), largest residual", ([.results[] | select(.column | test("JBUA")).printed] | max | figure), ($both[].peak | figure)],
    ["Table \($table), generations", 1000, ($both[].generations | figure)]),
  (sheets(3)[] | [.results[] | select((.row | tonumber) >= 300)] | group_by(.column | test("from .[.]5") | not)[] |
    ["Table 3, \(.[0].column | sub(" .*"; "")) from \(if .[0].column | test("from .[.]5") then "0.5, 1.5" else "−1, 1" end)"] + readings(mean | figure)),
  (sheets(4)[] | .results[:-1] | ["Table 4, 34 pairs"] + readings(extent), ["Table 4, their mean"] + readings(mean | figure)),
  (sheets(6) | map(select(.results[0].column == "JBUA")) | to_entries[] | ["Table 6, problem \(.key + 1)"] + (.value.results | readings(extent)));

def drawn:
  sheets(7) | to_entries[] | ["Table 7, P\(.key + 1)"] + (.value.results | reverse | map(.printed, .letter.found, .found | figure));

def count($name; $column; $row): pick($column; $row) | ["\($name), \($column) at \($row)", (.printed, .found | figure), (.rho | radius)];
def classical:
  (sheets(5)[] | count("Table 5"; "Jacobi-SR"; "0.00212", "0.2", "0.5", "0.8", "1", "1.5")),
  (sheets(6) | map(select(.results[0].column != "JBUA")) | select(length > 0) |
    (.[0] | count("Table 6, problem 1"; "Jacobi-SR"; "1.3"), count("Table 6, problem 1"; "Gauss-Seidel-SR"; "1.5", "1.6")),
    (.[1] | count("Table 6, problem 2"; "Jacobi-SR"; "0.001", "0.01"), count("Table 6, problem 2"; "Gauss-Seidel-SR"; "1.5")),
    (.[3] | count("Table 6, problem 4"; "Jacobi-SR", "Gauss-Seidel-SR"; "1.5")));

def spectrum($name):
  .spectrum | [$name] + if .omega_opt == null then ["none", "-", "-", "-"] else
    [(.omega_opt | figure), (.rho_opt | radius), (.interval[1] | figure),
     (.limiting_eigenvalue | (.[0] | figure) + if (.[1] | fabs) > 1e-9 then " ± \(.[1] | fabs | figure)i" else "" end)] end;
def spectra:
  ((1, 5) as $table | sheets($table)[] | spectrum("Table \($table): its matrix")),
  (sheets(6)[:1][] | spectrum("Table 6: problem 1")),
  (sheets(7) | to_entries[] | "Table 7: P\(.key + 1)" as $name | .value | spectrum($name));

hybrid, drawn, classical, spectra | row
