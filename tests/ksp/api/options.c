/* Each setting has its documented default, reads back through its getter, and has an option, under a prefix too. Ranks: 1 2 */
#include "support/cases.h"

/* The default, then a value through the setter, then the default and that value through the option. */
#define CHECK(Name, type, initial, other, option) \
  do { \
    type value; \
    Case c; \
    PetscCall(CaseCreateOnGrid(&c, line, " ")); \
    PetscCall(KSPJBUAGet##Name(c.ksp, &value)); \
    Expect(value == (initial), #Name " has the wrong default"); \
    PetscCall(KSPJBUASet##Name(c.ksp, other)); \
    PetscCall(KSPSetFromOptions(c.ksp)); \
    PetscCall(CaseConverges(&c)); \
    PetscCall(KSPReset(c.ksp)); \
    PetscCall(KSPJBUAGet##Name(c.ksp, &value)); \
    Expect(value == (other), #Name " does not read back"); \
    PetscCall(CaseDestroy(&c)); \
    PetscCall(CaseCreateOnGrid(&c, line, "-ksp_jbua_" option)); \
    PetscCall(KSPJBUAGet##Name(c.ksp, &value)); \
    Expect(value == (other), "-ksp_jbua_" option " has no effect"); \
    PetscCall(CaseDestroy(&c)); \
  } while (0)

static const TestGrid line = {.nx = 8, .shift = 3};

static PetscErrorCode PaperSettings(void)
{
  CHECK(Population, PetscInt, 2, 6, "population 6");
  CHECK(OmegaRandom, PetscBool, PETSC_FALSE, PETSC_TRUE, "omega_random");
  CHECK(Spread, PetscReal, 0, 2.5, "spread 2.5");
  CHECK(Seed, PetscInt, 1, 77, "seed 77");
  CHECK(Mutation, KSPJBUAMutation, KSP_JBUA_MUTATION_JACOBI, KSP_JBUA_MUTATION_GAUSS_SEIDEL, "mutation gauss_seidel");
  CHECK(Adaptation, KSPJBUAAdaptation, KSP_JBUA_ADAPTATION_UNIFORM, KSP_JBUA_ADAPTATION_NONE, "adaptation none");
  CHECK(Safeguard, PetscBool, PETSC_TRUE, PETSC_FALSE, "safeguard false");
  return PETSC_SUCCESS;
}

static PetscErrorCode SpeedSettings(void)
{
  CHECK(Accelerate, PetscBool, PETSC_FALSE, PETSC_TRUE, "accelerate");
  CHECK(Sweeps, PetscInt, PETSC_DECIDE, 9, "sweeps 9");
  CHECK(Ancestors, PetscInt, PETSC_DECIDE, 0, "ancestors 0");
  CHECK(Precision, KSPJBUAPrecision, KSP_JBUA_PRECISION_AUTO, KSP_JBUA_PRECISION_SINGLE, "precision single");
  CHECK(Precision, KSPJBUAPrecision, KSP_JBUA_PRECISION_AUTO, KSP_JBUA_PRECISION_FULL, "precision full");
  CHECK(Kernel, KSPJBUAKernel, KSP_JBUA_KERNEL_AUTO, KSP_JBUA_KERNEL_PLAIN, "kernel plain");
  CHECK(Kernel, KSPJBUAKernel, KSP_JBUA_KERNEL_AUTO, KSP_JBUA_KERNEL_PACKED, "kernel packed");
  CHECK(Coarse, KSPJBUACoarse, KSP_JBUA_COARSE_AUTO, KSP_JBUA_COARSE_ALWAYS, "coarse always");
  CHECK(Coarse, KSPJBUACoarse, KSP_JBUA_COARSE_AUTO, KSP_JBUA_COARSE_NEVER, "coarse never");
  CHECK(AggregateSize, PetscInt, PETSC_DECIDE, 50, "aggregate_size 50");
  CHECK(Probe, PetscBool, PETSC_TRUE, PETSC_FALSE, "probe 0");
  CHECK(Simd, KSPJBUASimd, KSP_JBUA_SIMD_AUTO, KSP_JBUA_SIMD_BASELINE, "simd baseline");
  return PETSC_SUCCESS;
}

static PetscErrorCode ExpectFactors(const Case *c, PetscInt count, const PetscReal expected[])
{
  const PetscReal *omega;
  PetscInt         n;

  PetscCall(KSPJBUAGetOmega(c->ksp, &n, &omega));
  CaseExpect(c, n == count && !memcmp(omega, expected, count * sizeof(PetscReal)), "%d factors, from %g", (int)n, (double)omega[0]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Factors(void)
{
  const struct {
    const char *options;
    PetscInt    count;
    PetscReal   omega[4];
  } lists[] = {{"", 2, {0.5, 1.5}},
               {"-ksp_jbua_population 4", 4, {0.25, 0.75, 1.25, 1.75}},
               {"-ksp_jbua_omega_bounds -1,1", 2, {-0.5, 0.5}},
               {"-ksp_jbua_omega 0.25,1,0.5,3", 4, {0.25, 1, 0.5, 3}},
               {"-ksp_jbua_omega 0.75 -ksp_jbua_population 4", 4, {0.75, 0.75, 0.75, 0.75}}};

  for (PetscInt k = 0; k < Length(lists); k++) {
    const PetscReal *omega;
    PetscReal        evolved[4];
    PetscInt         n;
    Case             c;

    PetscCall(CaseCreateOnGrid(&c, line, "%s", lists[k].options));
    PetscCall(CaseConverges(&c));
    PetscCall(ExpectFactors(&c, lists[k].count, lists[k].omega));
    PetscCall(KSPJBUAGetEvolvedOmega(c.ksp, &n, &omega));
    PetscCall(PetscArraycpy(evolved, omega, n));
    PetscCall(KSPJBUASetOmega(c.ksp, n, omega)); /* the solver's own array */
    PetscCall(ExpectFactors(&c, lists[k].count, evolved));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RandomFactors(void)
{
  const PetscReal *omega;
  PetscReal        lower, upper, drawn[8];
  Case             c;

  PetscCall(CaseCreateOnGrid(&c, line, "-ksp_jbua_omega_random -ksp_jbua_population 8"));
  PetscCall(KSPJBUAGetOmegaBounds(c.ksp, &lower, &upper));
  Expect(lower == 0 && upper == 2, "The default bounds are %g and %g", (double)lower, (double)upper);
  PetscCall(KSPJBUASetOmegaBounds(c.ksp, 0.25, 0.5));
  PetscCall(KSPJBUAGetOmegaBounds(c.ksp, &lower, &upper));
  Expect(lower == 0.25 && upper == 0.5, "The bounds read back as %g and %g", (double)lower, (double)upper);
  PetscCall(KSPJBUAGetOmega(c.ksp, NULL, &omega));
  PetscCall(PetscArraycpy(drawn, omega, 8));
  PetscCall(ExpectFactors(&c, 8, drawn));
  PetscCall(KSPJBUASetSeed(c.ksp, 2));
  PetscCall(KSPJBUAGetOmega(c.ksp, NULL, &omega));
  for (int i = 0; i < 8; i++)
    Expect(omega[i] > lower && omega[i] < upper && omega[i] != drawn[i] && omega[i] != omega[(i + 1) % 8], "Drew %g", (double)omega[i]);
  return CaseDestroy(&c);
}

static PetscErrorCode Recombination(void)
{
  const PetscReal *R;
  PetscInt         n;
  Case             c;

  PetscCall(CaseCreateOnGrid(&c, line, "-ksp_jbua_recombination 0.25,0.75,1,0"));
  PetscCall(KSPJBUAGetRecombination(c.ksp, &n, &R));
  PetscCall(KSPJBUASetRecombination(c.ksp, n, R));
  PetscCall(KSPJBUAGetRecombination(c.ksp, &n, &R));
  Expect(n == 2 && R[0] == 0.25 && R[1] == 0.75 && R[2] == 1 && R[3] == 0, "R does not read back");
  PetscCall(KSPJBUASetRecombination(c.ksp, 0, NULL));
  PetscCall(KSPJBUAGetRecombination(c.ksp, &n, &R));
  Expect(n == 0 && !R, "R was not removed");
  return CaseDestroy(&c);
}

static PetscErrorCode Viewers(void)
{
  PetscViewer       monitor, theorems;
  PetscViewerFormat format;
  Case              c;

  PetscCall(CaseCreateOnGrid(&c, line, "-ksp_jbua_monitor ::ascii_csv"));
  PetscCall(KSPJBUAGetMonitor(c.ksp, &monitor, &format));
  PetscCall(KSPJBUAGetCheckTheorems(c.ksp, &theorems, NULL));
  Expect(monitor && format == PETSC_VIEWER_ASCII_CSV && !theorems, "The option did not set the monitor alone");
  PetscCall(KSPJBUASetCheckTheorems(c.ksp, monitor, PETSC_VIEWER_ASCII_INFO_DETAIL));
  PetscCall(KSPJBUAGetCheckTheorems(c.ksp, &theorems, &format));
  Expect(theorems == monitor && format == PETSC_VIEWER_ASCII_INFO_DETAIL, "The viewer of the checks does not read back");
  PetscCall(KSPJBUASetMonitor(c.ksp, NULL, PETSC_VIEWER_DEFAULT));
  PetscCall(KSPJBUASetCheckTheorems(c.ksp, NULL, PETSC_VIEWER_DEFAULT));
  PetscCall(CaseConverges(&c)); /* in silence */
  return CaseDestroy(&c);
}

/* Jacobi is the default, and a PC that the user chose stays, whichever way the type is set. */
static PetscErrorCode PrefixAndDefaultPC(void)
{
  const struct {
    const char *options, *in_code, *expected;
    PetscBool   typed_in_code;
  } ways[] = {{"-a_ksp_type jbua -pc_type none", NULL, PCJACOBI, PETSC_FALSE},
              {"-a_ksp_type jbua -a_pc_type bjacobi", NULL, PCBJACOBI, PETSC_FALSE},
              {"-a_ksp_type jbua", PCSOR, PCSOR, PETSC_FALSE},
              {"", NULL, PCJACOBI, PETSC_TRUE},
              {"", PCBJACOBI, PCBJACOBI, PETSC_TRUE},
              {"-a_pc_type sor", NULL, PCSOR, PETSC_TRUE}};

  for (PetscInt k = 0; k < Length(ways); k++) {
    PetscInt size;
    PCType   type;
    PC       pc;
    Case     c;

    PetscCall(CaseCreateOnGrid(&c, line, "%s -a_ksp_jbua_population 4 -ksp_jbua_population 6", ways[k].options));
    PetscCall(KSPDestroy(&c.ksp));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &c.ksp));
    PetscCall(KSPSetOptionsPrefix(c.ksp, "a_"));
    PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
    PetscCall(KSPGetPC(c.ksp, &pc));
    if (ways[k].in_code) PetscCall(PCSetType(pc, ways[k].in_code));
    if (ways[k].typed_in_code) PetscCall(KSPSetType(c.ksp, KSPJBUA));
    PetscCall(PetscOptionsPush(c.options));
    PetscCall(KSPSetFromOptions(c.ksp));
    PetscCall(PetscOptionsPop());
    PetscCall(CaseConverges(&c));
    PetscCall(PCGetType(pc, &type));
    PetscCall(KSPJBUAGetPopulation(c.ksp, &size));
    CaseExpect(&c, !strcmp(type, ways[k].expected) && size == 4, "Way %d gives %s and a population of %d", (int)k, type, (int)size);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  TestAllowUnusedSettings();
  PetscCall(PaperSettings());
  PetscCall(SpeedSettings());
  PetscCall(Factors());
  PetscCall(RandomFactors());
  PetscCall(Recombination());
  PetscCall(Viewers());
  return PrefixAndDefaultPC();
}
