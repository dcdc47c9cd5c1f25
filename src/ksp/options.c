/* The options. Each goes through its setter, and only if it is given. The manual's table is made from this help, by make reference. */
#include "ksp/jbuaimpl.h"

enum {
  LONGEST_LIST = 1024 /* in one option; the setters take any number */
};

/* Reads an option of the kind that PetscOptionsKIND() reads, and hands it to the setter. */
#define OPTION(Kind, type, name, help, Setter, ...) \
  do { \
    type      value; \
    PetscBool given; \
    PetscCall(PetscOptions##Kind(name, help, #Setter, __VA_ARGS__, &value, &given)); \
    if (given) PetscCall(Setter(ksp, value)); \
  } while (0)

#define ENUM_OPTION(type, name, help, Setter, current) \
  do { \
    PetscEnum value; \
    PetscBool given; \
    PetscCall(PetscOptionsEnum(name, help, #Setter, type##s, (PetscEnum)(current), &value, &given)); \
    if (given) PetscCall(Setter(ksp, (type)value)); \
  } while (0)

/* *count is 0 if the option is not given. PetscOptionsRealArray() would list every element of the buffer in the help. */
static PetscErrorCode ReadList(JBUAOptionItems PetscOptionsObject, const char name[], const char help[], const char page[],
                               PetscReal values[], PetscInt *count)
{
  char      unused[8];
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsString(name, help, page, "", unused, sizeof(unused), &given));
  *count = given ? LONGEST_LIST + 1 : 0;
  if (given) PetscCall(PetscOptionsGetRealArray(PetscOptionsObject->options, PetscOptionsObject->prefix, name, values, count, NULL));
  PetscCheck(!given || (*count > 0 && *count <= LONGEST_LIST), PetscOptionsObject->comm, PETSC_ERR_ARG_SIZ,
             "%s needs a list of 1 to %d numbers, with commas between", name, LONGEST_LIST);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadLists(KSP ksp, JBUAOptionItems PetscOptionsObject)
{
  PetscReal values[LONGEST_LIST + 1];
  PetscInt  count, order;
  PetscBool random = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ReadList(PetscOptionsObject, "-ksp_jbua_omega_bounds",
                     "Bounds of the factors, LO,HI; by default 0,2, widened to hold the initial ones", "KSPJBUASetOmegaBounds", values,
                     &count));
  PetscCheck(count == 0 || count == 2, PetscOptionsObject->comm, PETSC_ERR_ARG_SIZ, "-ksp_jbua_omega_bounds needs two numbers, as in 0,2");
  if (count) PetscCall(KSPJBUASetOmegaBounds(ksp, values[0], values[1]));

  PetscCall(ReadList(PetscOptionsObject, "-ksp_jbua_omega",
                     "Initial relaxation factors W1,W2,..., or one for all; by default evenly spread", "KSPJBUASetOmega", values, &count));
  PetscCall(PetscOptionsGetBool(PetscOptionsObject->options, PetscOptionsObject->prefix, "-ksp_jbua_omega_random", &random, NULL));
  if (count) PetscCall(KSPJBUASetInitialFactors(ksp, count, values, random));

  PetscCall(ReadList(PetscOptionsObject, "-ksp_jbua_recombination", "Stochastic recombination matrix, row by row; by default the paper's",
                     "KSPJBUASetRecombination", values, &count));
  order = (PetscInt)PetscSqrtReal((PetscReal)count);
  PetscCheck(order * order == count, PetscOptionsObject->comm, PETSC_ERR_ARG_SIZ,
             "-ksp_jbua_recombination needs a square matrix, not %" PetscInt_FMT " numbers", count);
  if (count) PetscCall(KSPJBUASetRecombination(ksp, order, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadViewer(KSP ksp, JBUAOptionItems PetscOptionsObject, const char name[], const char help[], const char page[],
                                 PetscErrorCode (*set)(KSP, PetscViewer, PetscViewerFormat))
{
  PetscViewer       viewer;
  PetscViewerFormat format;
  PetscBool         given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsViewer(name, help, page, &viewer, &format, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(set(ksp, viewer, format));
  PetscCall(JBUAOptionsViewerRelease(&viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPSetFromOptions_JBUA(KSP ksp, JBUAOptionItems PetscOptionsObject)
{
  const JBUASettings *s = &((KSP_JBUA *)ksp->data)->settings;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "KSP JBUA options");
  OPTION(Int, PetscInt, "-ksp_jbua_population", "Number of individuals: even, and at most 1024", KSPJBUASetPopulation,
         JBUAPopulationSize(s));
  PetscCall(ReadLists(ksp, PetscOptionsObject));
  OPTION(Bool, PetscBool, "-ksp_jbua_omega_random", "Draw the initial factors within the bounds", KSPJBUASetOmegaRandom, s->omega_random);
  OPTION(Real, PetscReal, "-ksp_jbua_spread", "Individuals start at the initial guess plus noise up to this", KSPJBUASetSpread, s->spread);
  OPTION(Int, PetscInt, "-ksp_jbua_seed", "Seed of all random numbers, which are the same on any number of ranks", KSPJBUASetSeed, s->seed);
  ENUM_OPTION(KSPJBUAMutation, "-ksp_jbua_mutation", "The sweep that mutates an individual", KSPJBUASetMutation, s->mutation);
  ENUM_OPTION(KSPJBUAAdaptation, "-ksp_jbua_adaptation", "How the factors evolve", KSPJBUASetAdaptation, s->adaptation);
  OPTION(Bool, PetscBool, "-ksp_jbua_safeguard", "Halve factors that overshoot, and redraw those that stick at zero", KSPJBUASetSafeguard,
         s->safeguard);

  OPTION(Bool, PetscBool, "-ksp_jbua_accelerate", "Use accelerated mode instead of the paper's method", KSPJBUASetAccelerate,
         s->accelerate);
  OPTION(Int, PetscInt, "-ksp_jbua_sweeps", "Sweeps of an accelerated generation, up to 1000, or -1 to adapt them", KSPJBUASetSweeps,
         s->sweeps);
  OPTION(Int, PetscInt, "-ksp_jbua_ancestors", "Search directions that accelerated mode keeps, or -1 to suit the matrix",
         KSPJBUASetAncestors, s->ancestors);
  ENUM_OPTION(KSPJBUAPrecision, "-ksp_jbua_precision", "Precision of accelerated sweeps on the packed kernel", KSPJBUASetPrecision,
              s->precision);
  ENUM_OPTION(KSPJBUACoarse, "-ksp_jbua_coarse", "When accelerated mode uses a coarse space", KSPJBUASetCoarse, s->coarse);
  OPTION(Int, PetscInt, "-ksp_jbua_aggregate_size", "Nodes in an aggregate of the coarse space, or -1 to decide", KSPJBUASetAggregateSize,
         s->aggregate_size);
  OPTION(Bool, PetscBool, "-ksp_jbua_rescue", "Let accelerated mode turn to one of PETSc's preconditioners", KSPJBUASetRescue, s->rescue);

  ENUM_OPTION(KSPJBUAKernel, "-ksp_jbua_kernel", "PETSc's MatMult, or the packed SIMD kernel", KSPJBUASetKernel, s->kernel);
  ENUM_OPTION(KSPJBUASimd, "-ksp_jbua_simd", "Instruction set of the packed kernel; the baseline is NEON on ARM", KSPJBUASetSimd, s->simd);
  OPTION(Bool, PetscBool, "-ksp_jbua_probe", "Look for changes that a matrix's state does not show", KSPJBUASetProbe, s->probe);
  OPTION(Bool, PetscBool, "-ksp_jbua_long_search", "Look for the cause of a failure beyond the limit on iterations", KSPJBUASetLongSearch,
         s->long_search);

  PetscCall(ReadViewer(ksp, PetscOptionsObject, "-ksp_jbua_monitor", "Show each generation's factors and fitness", "KSPJBUASetMonitor",
                       KSPJBUASetMonitor));
  PetscCall(ReadViewer(ksp, PetscOptionsObject, "-ksp_jbua_check_theorems", "Check the paper's two theorems with SLEPc",
                       "KSPJBUASetCheckTheorems", KSPJBUASetCheckTheorems));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}
