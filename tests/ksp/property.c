/* Over random systems and options, a positive reason means that the recomputed residual meets the tolerance, and a negative one
   leaves a finite x. -trials and -first choose the seeds. Ranks: 1 2 3 4 */
#include "support/cases.h"

#define Pick(state, ...) ((const char *[]){__VA_ARGS__})[Below(state, Length(((const char *[]){__VA_ARGS__})))]

static PetscInt Below(uint64_t *state, PetscInt limit)
{
  return (PetscInt)TestUniform(state, 0, limit);
}

static PetscErrorCode DrawMatrix(uint64_t *state, Mat *A)
{
  TestPattern pattern = {.seed = *state};

  pattern.n          = 1 + Below(state, Below(state, 4) ? 90 : 6);
  pattern.per_row    = 1 + Below(state, 8);
  pattern.reach      = 1 + Below(state, pattern.n);
  pattern.long_every = Below(state, 4) ? 0 : 23;
  pattern.dominance  = TestUniform(state, 0.2, 1.6);
  pattern.symmetric  = (PetscBool)Below(state, 2);
  pattern.hollow     = (PetscBool)!Below(state, 4);
  PetscCall(TestRandomMatrix(pattern, A));
  if (!Below(state, 4)) PetscCall(TestScaleWildly(*A, 3 * Below(state, 3), 6));
  if (!Below(state, 4)) PetscCall(MatScale(*A, -PetscPowRealInt(10, Below(state, 121) - 60)));
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawOptions(uint64_t *state, size_t size, char options[])
{
  const PetscInt accelerate = Below(state, 2);
  const char    *part[9];

  part[0] = Pick(state, PLAIN, PACKED, "");
  part[1] = Pick(state, "", "", "", "-pc_type none", "-pc_jacobi_type rowmax", "-pc_jacobi_abs", "-pc_type sor");
  part[2] = Pick(state, "", "", "-ksp_norm_type preconditioned");
  part[3] = Pick(state, "", "-ksp_rtol 1e-3", "-ksp_rtol 1e-13", "-ksp_rtol 3e-16");
  part[4] = Pick(state, "", "", "-ksp_initial_guess_nonzero");
  if (accelerate) {
    part[5] = Pick(state, "", "", "-ksp_jbua_sweeps 2", "-ksp_jbua_sweeps 7", "-ksp_jbua_sweeps 40");
    part[6] = Pick(state, "", "", "-ksp_jbua_ancestors 0", "-ksp_jbua_ancestors 1", "-ksp_jbua_ancestors 4");
    part[7] = Pick(state, "", "-ksp_jbua_precision single", "-ksp_jbua_precision full");
    part[8] = Pick(state, ACCELERATE, ACCELERATE, COARSE, COARSE "-ksp_jbua_aggregate_size 3");
  } else {
    part[5] = Pick(state, "", "", "-ksp_jbua_population 4", "-ksp_jbua_population 6", "-ksp_jbua_omega_random");
    part[6] = Pick(state, "", "", "-ksp_jbua_spread 10", "-ksp_jbua_omega_bounds -1,1");
    part[7] = Pick(state, "", "", "-ksp_jbua_safeguard 0", "-ksp_jbua_adaptation none");
    part[8] = Pick(state, "", "", "", "-ksp_jbua_mutation gauss_seidel");
  }
  for (PetscInt k = 0; k < Length(part); k++) {
    PetscCall(PetscStrlcat(options, part[k], size));
    if (*part[k]) PetscCall(PetscStrlcat(options, " ", size));
  }
  return PETSC_SUCCESS;
}

/* The second solve starts from what the first has learnt. */
static PetscErrorCode Trial(PetscInt number, PetscInt *converged)
{
  uint64_t state        = 0x9e3779b97f4a7c15ULL * (uint64_t)(number + 1);
  char     options[400] = "";
  Mat      A;
  Case     c;

  PetscCall(DrawMatrix(&state, &A));
  PetscCall(DrawOptions(&state, sizeof(options), options));
  PetscCall(CaseCreate(&c, A, "%s-ksp_max_it 150 -ksp_jbua_seed %d", options, (int)number));
  for (int solve = 0; solve < 2; solve++) {
    PetscCall(CaseDrawRhs(&c, solve));
    PetscCall(TestNoise(c.x, 2));
    PetscCall(CaseSolve(&c));
    PetscCall(CaseExpectHonest(&c));
    PetscCall(CaseExpectFinite(&c));
    *converged += c.reason > 0;
  }
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  PetscInt trials = PetscGlobalSize == 1 ? 1500 : 30, first = 10000 * PetscGlobalSize, converged = 0;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  for (PetscInt number = first; number < first + trials; number++) PetscCall(Trial(number, &converged));
  Expect(converged >= trials / 2, "Only %d of %d solves converged, too few to show anything", (int)converged, 2 * (int)trials);
  return PETSC_SUCCESS;
}
