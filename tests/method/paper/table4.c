/* The problem of the paper's Table 4 takes 17 to 23 generations on average, from its 34 pairs of factors and a random population. */
#include "cli/commands/paper/printed.h"
#include "support/cases.h"

enum {
  N     = 100,
  PAIRS = 34,
  RUNS  = 5 * PAIRS
};

PetscErrorCode Test(void)
{
  static PetscReal values[N * N];
  PetscScalar     *b;
  int              generations = 0;
  Mat              A;
  Case             c;

  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) values[i * N + j] = i == j ? N * N : j + 1;
  PetscCall(TestDenseMatrix(N, values, &A));
  PetscCall(CaseCreate(&c, A, "-ksp_rtol 0 -ksp_atol 1e-6 -ksp_jbua_spread 30"));
  PetscCall(VecGetArray(c.b, &b));
  for (int i = 0; i < N; i++) b[i] = i + 1;
  PetscCall(VecRestoreArray(c.b, &b));
  for (int run = 0; run < RUNS; run++) {
    PetscCall(KSPJBUASetOmega(c.ksp, 2, printed_table_4[run % PAIRS].omega));
    PetscCall(KSPJBUASetSeed(c.ksp, run));
    PetscCall(CaseConverges(&c));
    generations += c.its;
  }
  Expect(generations >= 17 * RUNS && generations <= 23 * RUNS, "%g generations on average", (double)generations / RUNS);
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}
