/* A thousand solves on one KSP do not grow its memory, and a solve holds no more vectors than its method needs. */
#include "support/cases.h"

static PetscErrorCode Thousand(const char options[])
{
  PetscLogDouble settled = 0, now;
  Case           c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 6, .ny = 5, .shift = 4, .wind = 0.5}, "%s -ksp_rtol 1e-4", options));
  for (int solve = 0; solve < 1000; solve++) {
    if (solve % 10 == 0) PetscCall(MatShift(c.A, solve % 20 ? -1 : 1));
    PetscCall(CaseDrawRhs(&c, solve % 20));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason > 0, "Solve %d gives reason %d", solve, (int)c.reason);
    if (solve == 99) PetscCall(PetscMallocGetCurrentUsage(&settled));
  }
  PetscCall(PetscMallocGetCurrentUsage(&now));
  CaseExpect(&c, now <= settled, "Memory grew from %.0f to %.0f bytes", settled, now);
  return CaseDestroy(&c);
}

/* On the plain kernel all that counts is vectors. The PC's own diagonal is set up beforehand. */
static PetscErrorCode Vectors(const char options[], PetscReal wind, int most)
{
  const TestGrid grid = {.nx = 90, .ny = 90, .wind = wind};
  PetscLogDouble before, after;
  PC             pc;
  Case           c;

  PetscCall(CaseCreateOnGrid(&c, grid, PLAIN "-ksp_max_it 120 %s", options));
  PetscCall(KSPGetPC(c.ksp, &pc));
  PetscCall(PCApply(pc, c.b, c.x));
  PetscCall(PetscMallocGetCurrentUsage(&before));
  PetscCall(CaseSolve(&c));
  PetscCall(PetscMallocGetCurrentUsage(&after));

  const double vectors = (after - before) / (double)(sizeof(PetscScalar) * grid.nx * grid.ny);

  CaseExpect(&c, vectors > 1 && vectors < most + 1, "It holds %.1f vectors, and may hold %d", vectors, most);
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscLogDouble usage;

  PetscCall(PetscMallocGetCurrentUsage(&usage));
  if (usage == 0) PetscCall(TestSkip("needs -malloc_dump, for PETSc to count its memory"));
  PetscCall(TestEachVariant(Thousand));
  PetscCall(Thousand(COARSE "-ksp_jbua_aggregate_size 4"));
  PetscCall(Thousand(NO_NORM "-ksp_max_it 3"));
  PetscCall(Vectors("", 0, 3 * 2 + 2));
  PetscCall(Vectors("-ksp_jbua_spread 1", 0, 3 * 2 + 2));
  PetscCall(Vectors("-ksp_jbua_population 6", 0, 3 * 6 + 2));
  PetscCall(Vectors("-ksp_jbua_population 6 -ksp_jbua_spread 1", 0, 3 * 6 + 2));
  PetscCall(Vectors(ACCELERATE "-ksp_jbua_coarse never", 0, 10));
  PetscCall(Vectors(ACCELERATE, 0, 10 + 4)); /* and for its coarse space, half of the matrix's 8 */
  return Vectors(ACCELERATE, 0.1, 40);
}
