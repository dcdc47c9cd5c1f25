#!/usr/bin/env bash
# The textbook cases of ../shared/faults, on 1 and 2 ranks.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
need_shared
cd "$SHARED/faults/files"

for ranks in 1 2; do
  expect 0 on $ranks "$JBUA" spectrum graph.mtx graph_b.mtx -norm false -json
  holds '(.omega_opt - 1.0102 | fabs) < 5e-5 and (.rho_opt - 0.634 | fabs) < 5e-4 and .generations < 40 and .theorems.contraction.confirmed > 0'
  expect 0 on $ranks "$JBUA" solve graph.mtx -json
  holds '.converged and .rhs == "random" and .iterations > 0'
  expect 0 on $ranks "$JBUA" spectrum triangular.mtx -json
  holds '.converged and all(.samples[]; .converged and (.rho - (1 - .omega | fabs) | fabs) < 1e-12)'
  expect 0 on $ranks "$JBUA" spectrum tridiagonal.mtx -omega 1 -ksp_max_it 0 -json
  holds '.converged and (.samples[0].rho - 0.86561 | fabs) < 5e-6'
done
expect 0 "$JBUA" spectrum laplacian20.mtx -ksp_jbua_mutation gauss_seidel -norm false -ksp_max_it 0 -json
holds '(.omega_opt - 1.74058 | fabs) < 5e-6 and all(.samples[]; .converged)'
