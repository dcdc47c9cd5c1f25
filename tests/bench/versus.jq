# Two tables, of first solves and of repeats, from the documents of `jbua bench` on several counts of ranks. $ours lists our solvers.
def round($digits): pow(10; $digits) as $scale | . * $scale | round / $scale;
def cells: "| " + (map(. // "-" | tostring) | join(" | ")) + " |";
def row($name): first(.results[] | select(.solver == $name)) // {};
def mean: if any(. == null) then null else map(log) | add / length | exp | round(2) end;

def table($title; $prefix):
  ($ours | split(",")) as $names | def gain($name): row($name)[$prefix + "speedup_over_best"];
  ([$title, (.[].ranks | "rival on \(.) rank\(if . > 1 then "s" else "" end)", "its seconds", ($names[] | "speed-up of `\(.)`"))] |
    "", cells, ("|---" * length + "|")),
  (range(.[0].problems | length) as $k | [
    "`\(.[0].problems[$k].matrix | sub(".*/"; "") | rtrimstr(".petsc"))`",
    (.[].problems[$k] | .["best_" + $prefix + "peer"] as $peer |
      $peer, (row($peer)[$prefix + "seconds"] | if . then round(3) else . end), (gain($names[]) | if . then round(2) else "failed" end))] | cells),
  (["geometric mean", (.[].problems | "", "", ($names[] as $name | map(gain($name)) | mean))] | cells);

table("first solve"; ""), table("repeat"; "repeat_")
