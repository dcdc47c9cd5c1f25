/* The problem of the paper's Table 4 takes 17 to 23 generations on average, from its 34 pairs of factors and a random population. */
#include "support/cases.h"

enum {
  N    = 100,
  RUNS = 5 * 34
};

static const PetscReal pairs[][2] = {
    {0.8826, 0.5767}, {0.1746, 1.0666}, {0.7672, 0.7797}, {0.2081, 1.1893}, {0.3657, 1.4450}, {0.7815, 1.8176}, {1.9844, 0.1769},
    {0.8297, 0.6145}, {0.8163, 0.3187}, {1.0583, 0.2393}, {0.3354, 1.7717}, {0.8899, 0.2359}, {1.5002, 0.7048}, {0.7263, 0.5906},
    {0.2961, 1.5975}, {0.3724, 1.6926}, {1.5497, 0.5239}, {0.1474, 1.2930}, {0.4664, 0.8063}, {0.5281, 0.5981}, {0.0006, 1.9989},
    {1.4552, 0.3503}, {0.1755, 1.3748}, {0.7960, 1.2545}, {0.9722, 0.4118}, {0.4070, 1.5389}, {0.5934, 1.7699}, {1.3804, 0.6005},
    {1.2966, 0.7872}, {0.3243, 1.2094}, {1.2289, 0.6548}, {1.4210, 0.0688}, {1.8285, 0.4826}, {0.6546, 0.7001}};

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
    PetscCall(KSPJBUASetOmega(c.ksp, 2, pairs[run % Length(pairs)]));
    PetscCall(KSPJBUASetSeed(c.ksp, run));
    PetscCall(CaseConverges(&c));
    generations += c.its;
  }
  Expect(generations >= 17 * RUNS && generations <= 23 * RUNS, "%g generations on average", (double)generations / RUNS);
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}
