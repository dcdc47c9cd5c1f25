#!/usr/bin/env bash
# On every collection matrix with reference values from dense LAPACK, on 1 and 2 ranks: rho within 1e-6, and omega* within 1% or none.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
need_shared
takes_a_minute

count=0
while read -r name half one omega rho; do
  for ranks in 1 2; do
    expect 0 on "$ranks" "$JBUA" spectrum "$SHARED/matrices/$name.mtx.gz" -omega 0.5,1 -norm false -ksp_max_it 0 -json
    holds "def near(\$x; \$tolerance): (. / \$x - 1 | fabs) <= \$tolerance;
      .converged and all(.samples[]; .converged) and (.samples[0].rho | near($half; 1e-6)) and (.samples[1].rho | near($one; 1e-6))
      and if ${omega/none/null} then (.omega_opt | near(${omega/none/1}; 0.01)) and (.rho_opt | near(${rho/none/1}; 1e-6))
          else .omega_opt == null and .rho_opt == null end"
  done
  count=$((count + 1))
done < <(awk -F '\t' 'NR > 1 && $10 != "-" { print $1, $10, $11, $12, $13 }' "$SHARED/matrices/INDEX.tsv")
[ "$count" -gt 0 ] || fail "INDEX.tsv lists no reference values"
