/* The solver's events count true flops, and show that a repeated solve reuses its packing and its fit. */
#include "method/solve.h"
#include "support/cases.h"
#include "krylov/estimate.h"

static const TestGrid plate = {.nx = 40, .ny = 30};

static PetscErrorCode CountCalls(PetscLogEvent event, int *count)
{
  PetscEventPerfInfo info;

  PetscCall(PetscLogEventGetPerfInfo(0, event, &info));
  *count = info.count;
  return PETSC_SUCCESS;
}

/* Each product costs what PETSc's does, and the vector work around it less than twice as much again. */
static PetscErrorCode Flops(const char options[])
{
  PetscLogDouble start, product, end;
  Case           c;

  PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_max_it 60", options));
  PetscCall(PetscGetFlops(&start));
  PetscCall(MatMult(c.A, c.b, c.x));
  PetscCall(PetscGetFlops(&product));
  PetscCall(CaseSolve(&c));
  PetscCall(PetscGetFlops(&end));

  const double ratio = (end - product) / (product - start) / (double)c.products;

  CaseExpect(&c, ratio > 1.2 && ratio < 3.5, "A product and its vector work count %g times the flops of MatMult()", ratio);
  return CaseDestroy(&c);
}

/* The event runs in the first solve, not in the second, and again once the values have changed. */
static PetscErrorCode Reuse(const char options[], PetscLogEvent event)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, plate, PACKED "%s", options));
  for (int solve = 0; solve < 3; solve++) {
    int before = 0, after = 0;

    if (solve == 2) PetscCall(MatShift(c.A, 0.01));
    PetscCall(CountCalls(event, &before));
    PetscCall(CaseDrawRhs(&c, solve));
    PetscCall(CaseSolve(&c));
    PetscCall(CountCalls(event, &after));
    CaseExpect(&c, after - before == (solve != 1), "Solve %d ran event %d %d times", solve, event, after - before);
  }
  return CaseDestroy(&c);
}

/* The second solve starts with the schedule that the first had to find. */
static PetscErrorCode ReuseSchedule(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 100, .ny = 90}, ACCELERATE "-ksp_jbua_coarse never -ksp_jbua_mutation jacobi"));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, 1));
  PetscCall(CaseFails(&c));
  CaseExpect(&c, c.sweeps > 1 && c.products <= c.sweeps + 1, "%d sweeps and %d products", (int)c.sweeps, (int)c.products);
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  if (!PetscDefined(USE_LOG)) PetscCall(TestSkip("this PETSc was configured without logging"));
  PetscCall(PetscLogDefaultBegin());
  PetscCall(TestEachVariant(Flops));
  PetscCall(Flops(PACKED NO_NORM));
  PetscCall(Reuse(NO_NORM "-ksp_max_it 2", JBUA_Fit));
  PetscCall(ReuseSchedule());
  if (!CAN_PACK) return PETSC_SUCCESS;
  PetscCall(Reuse("-ksp_max_it 20", JBUA_Pack));
  PetscCall(Reuse(NO_NORM "-ksp_max_it 2", JBUA_Pack));
  return Reuse(ACCELERATE "-ksp_jbua_sweeps 8", JBUA_Pack);
}
