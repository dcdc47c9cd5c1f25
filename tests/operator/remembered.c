/* What a solve has learnt outlasts a setter that changes nothing, and a solve in the other direction. Ranks: 1 2 */
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "support/physics.h"

static const KSP_JBUA *DataOf(const Case *c)
{
  return c->ksp->data;
}

#define SetAgain(type, Name) \
  do { \
    type value; \
    PetscCall(KSPJBUAGet##Name(ksp, &value)); \
    PetscCall(KSPJBUASet##Name(ksp, value)); \
  } while (0)

static PetscErrorCode SetAllAgain(KSP ksp)
{
  const PetscReal *values;
  PetscReal        lower, upper;
  PetscInt         n;

  SetAgain(PetscInt, Population);
  SetAgain(PetscBool, OmegaRandom);
  SetAgain(PetscReal, Spread);
  SetAgain(PetscInt, Seed);
  SetAgain(KSPJBUAMutation, Mutation);
  SetAgain(KSPJBUAAdaptation, Adaptation);
  SetAgain(PetscBool, Safeguard);
  SetAgain(PetscBool, Accelerate);
  SetAgain(PetscInt, Sweeps);
  SetAgain(PetscInt, Ancestors);
  SetAgain(KSPJBUAPrecision, Precision);
  SetAgain(KSPJBUACoarse, Coarse);
  SetAgain(PetscInt, AggregateSize);
  SetAgain(KSPJBUAKernel, Kernel);
  SetAgain(KSPJBUASimd, Simd);
  SetAgain(PetscBool, Probe);
  SetAgain(PetscBool, LongSearch);
  SetAgain(PetscBool, Rescue);
  PetscCall(KSPJBUAGetOmegaBounds(ksp, &lower, &upper));
  PetscCall(KSPJBUASetOmegaBounds(ksp, lower, upper));
  PetscCall(KSPJBUAGetOmega(ksp, &n, &values));
  PetscCall(KSPJBUASetOmega(ksp, n, values));
  PetscCall(KSPJBUAGetRecombination(ksp, &n, &values));
  PetscCall(KSPJBUASetRecombination(ksp, n, values));
  return KSPJBUASetAdaptationFunction(ksp, NULL, NULL);
}

/* The second solve is, to the bit, that of a twin which nobody has touched. */
static PetscErrorCode SameValues(const char options[])
{
  Case c[2];

  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreateOnGrid(c + k, (TestGrid){.nx = 20, .ny = 15, .shift = 0.3}, "%s", options));
    PetscCall(CaseConverges(c + k));
  }
  PetscCall(PetscOptionsPush(c->options));
  PetscCall(KSPSetFromOptions(c->ksp));
  PetscCall(PetscOptionsPop());
  PetscCall(SetAllAgain(c->ksp));
  for (int k = 0; k < 2; k++) PetscCall(CaseConverges(c + k));
  PetscCall(CaseExpectHistory(c, c + 1, 0));
  CaseExpect(c, DataOf(c)->op.revision == 1, "The matrix was analysed again");
  PetscCall(KSPJBUASetSeed(c->ksp, 5));
  CaseExpect(c, !DataOf(c)->method, "A new value has forgotten nothing");
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  return PETSC_SUCCESS;
}

/* With rows of the identity whose columns stay, CG suits the system but not its transpose. */
static PetscErrorCode Directions(const char options[], int first)
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 60, .identity = PETSC_TRUE}, options, ""));
  for (int solve = first; solve < first + 5; solve++) {
    if (solve == first + 3) PetscCall(MatScale(c.A, 2));
    c.transpose = (PetscBool)(solve % 2);
    PetscCall(CaseConverges(&c));
    CaseExpect(&c, (JBUARouteOf(DataOf(&c)->method->data) == JBUA_ROUTE_CG) == !c.transpose, "Solve %d has the wrong recurrence", solve);
  }
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  TestAllowUnusedSettings();
  PetscCall(SameValues(""));
  PetscCall(SameValues("-ksp_jbua_omega 0.3,0.9 -ksp_jbua_omega_random -ksp_jbua_recombination 0.5,0.5,0,1 -ksp_jbua_omega_bounds 0,1.2"));
  PetscCall(SameValues(COARSE PACKED));
  for (int first = 0; first < 2; first++) {
    PetscCall(Directions(COARSE, first));
    PetscCall(Directions(ACCELERATE, first));
    PetscCall(Directions(ACCELERATE "-ksp_jbua_coarse never", first));
  }
  return PETSC_SUCCESS;
}
