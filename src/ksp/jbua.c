/* The life of a KSP of type jbua. */
#include "ksp/jbuaimpl.h"

/* Drops all that earlier solves have learnt. */
static PetscErrorCode KSPReset_JBUA(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  PetscCall(VecDestroy(&jbua->built));
  PetscCall(KSPJBUADestroyMethods(ksp));
  PetscCall(JBUAOperatorReset(&jbua->op));
  jbua->solve = (JBUASolve){.ksp = ksp, .settings = &jbua->settings, .op = &jbua->op};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KSPSetUp_JBUA(KSP ksp)
{
  PetscFunctionBegin;
  PetscCall(KSPJBUACheckSettings(ksp));
  PetscCall(KSPJBUAConfirmDefaultPC(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KSPDestroy_JBUA(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  PetscCall(KSPReset_JBUA(ksp));
  PetscCall(KSPDestroy(&jbua->coarse_solver.ksp));
  PetscCall(PCDestroy(&jbua->rescue_pc.pc));
  PetscCall(PetscViewerDestroy(&jbua->settings.monitor.viewer));
  PetscCall(PetscViewerDestroy(&jbua->settings.theorems.viewer));
  PetscCall(PetscFree(jbua->settings.omega));
  PetscCall(PetscFree(jbua->settings.recombination));
  PetscCall(PetscFree(jbua->initial));
  PetscCall(KSPDestroyDefault(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver of a large coarse system has other defaults. Its solves are too short to show that its own coarse space pays, and its work
   is cheap beside the generations that it saves. */
static PetscErrorCode AdoptNextLevel(KSP ksp, JBUASettings *settings)
{
  const JBUANextLevel *level;

  PetscFunctionBegin;
  PetscCall(JBUAQueryNextLevel((PetscObject)ksp, &level));
  if (!level) PetscFunctionReturn(PETSC_SUCCESS);
  settings->accelerate = PETSC_TRUE;
  settings->rescue     = PETSC_FALSE;
  settings->work       = level->work;
  settings->precision  = level->precision;
  settings->kernel     = level->settings.kernel;
  settings->simd       = level->settings.simd;
  settings->seed       = level->settings.seed;
  settings->probe      = PETSC_FALSE;
  if (level->block) PetscFunctionReturn(PETSC_SUCCESS);
  ksp->ops->matsolve       = KSPMatSolve_JBUA;
  settings->coarse         = KSP_JBUA_COARSE_ALWAYS;
  settings->ancestors      = level->directions;
  settings->aggregate_size = JBUA_NEXT_LEVEL_NODES;
  settings->nested         = PETSC_TRUE;
  settings->careful        = level->careful;
  settings->rows_unscaled  = level->rows_unscaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  KSPJBUA - A small population of weighted-Jacobi iterates whose relaxation factors evolve

  Options Database Keys:
+ -ksp_jbua_accelerate     - schedules of sweeps and best-combination recombination: the fast mode
. -ksp_jbua_population <n> - the number of individuals
. -ksp_jbua_omega <w1,w2>  - their initial relaxation factors
- -ksp_jbua_monitor        - each generation's factors and fitness; `-help` lists the other options

  Level: beginner

  Notes:
  One iteration is one generation. The preconditioner stands for the diagonal, and is `PCJACOBI` unless another is asked for.
  Convergence is reported only once the recomputed residual bears it out. Unless a norm is chosen, the preconditioned residual must
  have fallen too.

  With `KSP_NORM_NONE`, as in multigrid, the solver applies a fixed linear schedule of as many sweeps as it may take iterations.

.seealso: `JBUAInitializePackage()`, `KSPJBUASetAccelerate()`, `KSPJBUASetOmega()`, `KSPRICHARDSON`, `KSPCHEBYSHEV`
M*/
PetscErrorCode KSPCreate_JBUA(KSP ksp)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(PetscNew(&jbua));
  jbua->settings = (JBUASettings){.lower          = 0,
                                  .upper          = 2,
                                  .seed           = 1,
                                  .safeguard      = PETSC_TRUE,
                                  .sweeps         = PETSC_DECIDE,
                                  .ancestors      = PETSC_DECIDE,
                                  .aggregate_size = PETSC_DECIDE,
                                  .rescue         = PETSC_TRUE,
                                  .probe          = PETSC_TRUE};
  jbua->op.owner = (PetscObject)ksp;
  ksp->data      = jbua;
  PetscCall(AdoptNextLevel(ksp, &jbua->settings));
  jbua->defaults = jbua->settings;
  PetscCall(KSPReset_JBUA(ksp));

  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_LEFT, 3));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_PRECONDITIONED, PC_LEFT, 2));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_NONE, PC_LEFT, 1));
  ksp->setupnewmatrix      = PETSC_TRUE;
  ksp->ops->setup          = KSPSetUp_JBUA;
  ksp->ops->solve          = KSPSolve_JBUA;
  ksp->ops->reset          = KSPReset_JBUA;
  ksp->ops->destroy        = KSPDestroy_JBUA;
  ksp->ops->view           = KSPView_JBUA;
  ksp->ops->setfromoptions = KSPSetFromOptions_JBUA;
  ksp->ops->buildsolution  = KSPBuildSolution_JBUA;
  ksp->ops->buildresidual  = KSPBuildResidualDefault;
  PetscCall(KSPJBUAChooseDefaultPC(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}
