/* A bad setting is an error that names it, on every rank, and changes nothing. Ranks: 1 2 */
#include "kernel/packed.h"
#include "support/cases.h"

static const TestGrid line = {.nx = 8, .shift = 3};

static PetscErrorCode PaperSetters(KSP ksp)
{
  ExpectError(KSPJBUASetPopulation(ksp, 3), "even");
  ExpectError(KSPJBUASetPopulation(ksp, 0), "even");
  ExpectError(KSPJBUASetPopulation(ksp, -2), "even");
  ExpectError(KSPJBUASetPopulation(ksp, 1 << 30), "population");
  ExpectError(KSPJBUASetOmega(ksp, 3, (PetscReal[]){1, 1, 1}), "even");
  ExpectError(KSPJBUASetOmega(ksp, 2, (PetscReal[]){1, NAN}), "finite");
  ExpectError(KSPJBUASetOmegaBounds(ksp, 2, 0), "the lower first");
  ExpectError(KSPJBUASetOmegaBounds(ksp, 1, 1), "the lower first");
  ExpectError(KSPJBUASetOmegaBounds(ksp, 0, INFINITY), "finite");
  ExpectError(KSPJBUASetOmegaBounds(ksp, NAN, 1), "finite");
  ExpectError(KSPJBUASetSpread(ksp, -1), "spread");
  ExpectError(KSPJBUASetSpread(ksp, NAN), "spread");
  ExpectError(KSPJBUASetRecombination(ksp, 2, (PetscReal[]){1, 0, 0.5, 0.6}), "not stochastic: row 1");
  ExpectError(KSPJBUASetRecombination(ksp, 2, (PetscReal[]){1.5, -0.5, 0, 1}), "not stochastic: entry (0, 1)");
  ExpectError(KSPJBUASetRecombination(ksp, 2, (PetscReal[]){1, 0, NAN, 1}), "not stochastic");
  ExpectError(KSPJBUASetRecombination(ksp, 1, (PetscReal[]){1}), "even");
  return PETSC_SUCCESS;
}

static PetscErrorCode OtherSetters(KSP ksp)
{
  PetscViewer viewer;
  char        text[8];

  ExpectError(KSPJBUASetSweeps(ksp, 0), "sweeps");
  ExpectError(KSPJBUASetSweeps(ksp, 1 << 30), "sweeps");
  ExpectError(KSPJBUASetAncestors(ksp, -5), "ancestors");
  ExpectError(KSPJBUASetAncestors(ksp, 1 << 30), "ancestors");
  ExpectError(KSPJBUASetMutation(ksp, (KSPJBUAMutation)9), "mutation");
  ExpectError(KSPJBUASetAdaptation(ksp, (KSPJBUAAdaptation)9), "adaptation");
  ExpectError(KSPJBUASetPrecision(ksp, (KSPJBUAPrecision)9), "precision");
  ExpectError(KSPJBUASetCoarse(ksp, (KSPJBUACoarse)9), "coarse");
  ExpectError(KSPJBUASetAggregateSize(ksp, 1), "at least 2 nodes");
  ExpectError(KSPJBUASetKernel(ksp, (KSPJBUAKernel)9), "kernel");
  ExpectError(KSPJBUASetSimd(ksp, (KSPJBUASimd)9), "simd");
  if (!JBUASimdAvailable(KSP_JBUA_SIMD_AVX512)) ExpectError(KSPJBUASetSimd(ksp, KSP_JBUA_SIMD_AVX512), "lacks avx512");
  PetscCall(PetscViewerStringOpen(PETSC_COMM_SELF, text, sizeof(text), &viewer));
  ExpectError(KSPJBUASetMonitor(ksp, viewer, PETSC_VIEWER_DEFAULT), "ASCII");
  return PetscViewerDestroy(&viewer);
}

static PetscErrorCode Setters(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, line, " "));
  PetscCall(PaperSetters(c.ksp));
  PetscCall(OtherSetters(c.ksp));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectLikeNew(&c, 1e-14));
  return CaseDestroy(&c);
}

/* What no setter can know on its own is refused by the solve. */
static PetscErrorCode Conflicts(void)
{
  const char *const conflicts[][2] = {{"-ksp_jbua_population 4 -ksp_jbua_omega 1,1.5", "as many relaxation factors"},
                                      {"-ksp_jbua_population 4 -ksp_jbua_recombination 1,0,0,1", "recombination matrix"},
                                      {"-ksp_jbua_mutation gauss_seidel " NO_NORM, "Gauss-Seidel"},
                                      {"-ksp_pc_side right", "does not support"},
                                      {"-ksp_norm_type natural", "does not support"},
                                      {"-ksp_error_if_not_converged -ksp_rtol 1e-30 -pc_type none", "rounding"}};

  for (PetscInt k = 0; k < Length(conflicts); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 50, .shift = 3}, "%s", conflicts[k][0]));
    PetscCall(TestNoise(c.b, 1));
    ExpectError(CaseSolve(&c), conflicts[k][1]);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* As is PETSc's custom, setters pass over a KSP of another type, and getters refuse it. */
static PetscErrorCode OtherType(void)
{
  PetscInt size;
  Case     c;

  PetscCall(CaseCreateOnGrid(&c, line, "-ksp_jbua_population 4"));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPSetType(c.ksp, KSPCG));
  PetscCall(KSPJBUASetPopulation(c.ksp, 6));
  PetscCall(KSPJBUASetOmega(c.ksp, 2, (PetscReal[]){1, 1}));
  PetscCall(KSPJBUASetRecombination(c.ksp, 2, (PetscReal[]){1, 0, 0, 1}));
  ExpectError(KSPJBUAGetPopulation(c.ksp, &size), "not of type jbua");
  PetscCall(CaseConverges(&c));
  PetscCall(KSPSetType(c.ksp, KSPJBUA));
  PetscCall(KSPJBUAGetPopulation(c.ksp, &size));
  Expect(size == 2, "A new type kept the population %d", (int)size);
  PetscCall(CaseConverges(&c));
  return CaseDestroy(&c);
}

static PetscErrorCode Meddle(KSP ksp, PetscInt its, PetscReal norm, void *ctx)
{
  (void)norm, (void)ctx;
  if (its == 2) ExpectError(KSPJBUASetPopulation(ksp, 4), "during a solve");
  return PETSC_SUCCESS;
}

/* A setter drops the population, which the solve around a monitor is still using. */
static PetscErrorCode SetterInMonitor(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, line, " "));
  PetscCall(KSPMonitorSet(c.ksp, Meddle, NULL, NULL));
  PetscCall(CaseConverges(&c));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(Setters());
  PetscCall(Conflicts());
  PetscCall(OtherType());
  return SetterInMonitor();
}
