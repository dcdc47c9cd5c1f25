/* On seeded random definite systems, with random settings, the PC is linear, Hermitian and positive, and CG with it converges truly.
   -trials N and -first K choose the seeds. Ranks: 1 3 */
#include "support/cases.h"

static PetscInt Pick(uint64_t *state, PetscInt lowest, PetscInt highest)
{
  return (PetscInt)TestUniform(state, (PetscReal)lowest, (PetscReal)highest + 1);
}

/* In one case of two it is 0. */
static PetscReal Power(uint64_t *state, PetscReal lowest, PetscReal highest)
{
  const PetscReal value = PetscPowReal(10, TestUniform(state, lowest, highest));

  return Pick(state, 0, 1) ? value : 0;
}

static PetscErrorCode DrawGrid(uint64_t *state, Mat *A)
{
  TestGrid grid = {0};

  grid.nz       = Pick(state, 0, 1) ? Pick(state, 2, 20) : 1;
  grid.nx       = Pick(state, 2, grid.nz > 1 ? 25 : 130);
  grid.ny       = Pick(state, 1, grid.nz > 1 ? 25 : 130);
  grid.shift    = Power(state, -5, 1);
  grid.stretch  = Power(state, -3, 3);
  grid.contrast = Power(state, -4, 4);
  grid.twist    = Power(state, -3, -1);
  grid.scatter  = (PetscInt)Power(state, 1, 3);
  grid.hollow   = (PetscBool)Pick(state, 0, 1);
  return TestGridMatrix(grid, A);
}

static PetscErrorCode DrawMatrix(uint64_t *state, Mat *A)
{
  const PetscInt  kind = Pick(state, 0, 4), nx = Pick(state, 4, 20), ny = Pick(state, 3, 10), nz = Pick(state, 1, 6);
  const PetscReal decades = Power(state, -1, 0.3);

  if (kind == 0) PetscCall(TestTrussMatrix(nx, ny, nz, A));
  else if (kind == 1)
    PetscCall(TestRandomMatrix(
        (TestPattern){.n = 10 * nx * ny, .per_row = nz + 1, .reach = nx * ny, .dominance = 1, .symmetric = PETSC_TRUE, .seed = *state}, A));
  else PetscCall(DrawGrid(state, A));
  return TestScaleWildly(*A, decades, decades);
}

/* With u = b, and B the PC. */
static PetscErrorCode CheckMap(Case *c, uint64_t seed)
{
  PetscScalar uBu, vBv, uBv, Buv;
  PetscReal   distance;
  Vec        *w;
  PC          pc;

  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(VecDuplicateVecs(c->b, 4, &w));

  Vec u = c->b, v = w[0], Bu = w[1], Bv = w[2], sum = w[3];

  PetscCall(TestNoise(v, seed));
  PetscCall(PCApply(pc, u, Bu));
  PetscCall(PCApply(pc, v, Bv));
  PetscCall(VecDot(Bu, u, &uBu));
  PetscCall(VecDot(Bv, v, &vBv));
  PetscCall(VecDot(Bv, u, &uBv));
  PetscCall(VecDot(v, Bu, &Buv));
  CaseExpect(c, PetscRealPart(uBu) > 0 && PetscRealPart(vBv) > 0, "It is not positive");
  CaseExpect(c, PetscAbsScalar(uBv - Buv) <= 1e-9 * PetscSqrtReal(PetscRealPart(uBu * vBv)), "It is not Hermitian");
  PetscCall(VecAXPY(v, -3, u));
  PetscCall(VecAXPY(Bv, -3, Bu));
  PetscCall(PCApply(pc, v, sum));
  PetscCall(TestDistance(sum, Bv, &distance));
  CaseExpect(c, distance < 1e-9, "It is linear only to %g", (double)distance);
  return VecDestroyVecs(4, &w);
}

static PetscErrorCode Trial(PetscInt seed)
{
  uint64_t       state  = (uint64_t)seed;
  const PetscInt sweeps = Pick(&state, 0, 4), nodes = Pick(&state, 0, 1) ? Pick(&state, 3, 30) : PETSC_DECIDE;
  Case           c;
  Mat            A;

  PetscCall(DrawMatrix(&state, &A));
  PetscCall(CaseCreate(&c, A,
                       "-ksp_type cg -ksp_norm_type unpreconditioned -pc_type jbua -pc_jbua_sweeps %d -pc_jbua_aggregate_size %d -seed %d",
                       sweeps ? (int)sweeps : -1, (int)nodes, (int)seed));
  PetscCall(MatDestroy(&A));
  PetscCall(CaseConverges(&c));
  PetscCall(CheckMap(&c, state));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscInt trials = PetscGlobalSize == 1 ? 300 : 40, first = 10000 * PetscGlobalSize;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  for (PetscInt seed = first; seed < first + trials; seed++) PetscCall(Trial(seed));
  return PETSC_SUCCESS;
}
