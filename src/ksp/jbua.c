/* The life of a KSP of type jbua. */
#include "ksp/jbuaimpl.h"

static PetscErrorCode KSPJBUAGetData_JBUA(KSP ksp, KSP_JBUA **jbua)
{
  PetscFunctionBegin;
  *jbua = ksp->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUATry(KSP ksp, KSP_JBUA **jbua)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  *jbua = NULL;
  PetscTryMethod(ksp, "KSPJBUAGetData_C", (KSP, KSP_JBUA **), (ksp, jbua));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAUse(KSP ksp, KSP_JBUA **jbua)
{
  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, jbua));
  PetscCheck(*jbua, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_WRONG, "The KSP is not of type jbua");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops all that earlier solves have learnt. */
static PetscErrorCode KSPReset_JBUA(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  PetscCall(PetscFree(jbua->evolved));
  PetscCall(VecDestroy(&jbua->built));
  PetscCall(JBUAPopulationReset(&jbua->population));
  PetscCall(JBUAAcceleratedReset(&jbua->accelerated));
  PetscCall(JBUASmootherReset(&jbua->smoother));
  PetscCall(JBUASystemReset(&jbua->system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAEdit(KSP ksp, JBUASettings **settings)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  *settings = jbua ? &jbua->settings : NULL;
  if (!jbua) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!jbua->solving, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_WRONGSTATE,
             "The settings of jbua cannot change during a solve");
  PetscCall(KSPReset_JBUA(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What no single setter can check. */
PetscErrorCode KSPJBUACheckSettings(KSP ksp)
{
  const JBUASettings *settings = &((KSP_JBUA *)ksp->data)->settings;
  const PetscInt      size     = JBUAPopulationSize(settings);
  MPI_Comm            comm     = PetscObjectComm((PetscObject)ksp);

  PetscFunctionBegin;
  PetscCheck(settings->omega_count <= 1 || settings->omega_count == size, comm, PETSC_ERR_ARG_INCOMP,
             "A population of %" PetscInt_FMT " needs as many relaxation factors, or one for all, not %" PetscInt_FMT, size,
             settings->omega_count);
  PetscCheck(!settings->recombination || settings->recombination_size == size, comm, PETSC_ERR_ARG_INCOMP,
             "A population of %" PetscInt_FMT " needs a recombination matrix of that order, not %" PetscInt_FMT, size,
             settings->recombination_size);
  PetscCheck(settings->mutation == KSP_JBUA_MUTATION_JACOBI || (!settings->accelerate && ksp->normtype != KSP_NORM_NONE), comm,
             PETSC_ERR_SUP,
             "Gauss-Seidel mutation belongs to the paper's method. For accelerated mode, or with no norm, use -pc_type sor instead");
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
  PetscCall(PetscViewerDestroy(&jbua->monitor.viewer));
  PetscCall(PetscViewerDestroy(&jbua->theorems.viewer));
  PetscCall(PetscFree(jbua->settings.omega));
  PetscCall(PetscFree(jbua->settings.recombination));
  PetscCall(PetscFree(jbua->initial));
  PetscCall(PetscObjectComposeFunction((PetscObject)ksp, "KSPJBUAGetData_C", NULL));
  PetscCall(KSPDestroyDefault(ksp));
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
  Convergence is reported only once the recomputed residual bears it out.

  With `KSP_NORM_NONE`, as in multigrid, the solver applies a fixed linear schedule of as many sweeps as it may take iterations.

.seealso: `JBUAInitializePackage()`, `KSPJBUASetAccelerate()`, `KSPJBUASetOmega()`, `KSPRICHARDSON`, `KSPCHEBYSHEV`
M*/
PetscErrorCode KSPCreate_JBUA(KSP ksp)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(PetscNew(&jbua));
  jbua->settings =
      (JBUASettings){.lower = 0, .upper = 2, .seed = 1, .safeguard = PETSC_TRUE, .sweeps = PETSC_DECIDE, .ancestors = PETSC_DECIDE};
  jbua->system = (JBUASystem){.ksp = ksp, .settings = &jbua->settings};
  ksp->data    = jbua;
  PetscCall(KSPReset_JBUA(ksp));

  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_LEFT, 3));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_PRECONDITIONED, PC_LEFT, 2));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_NONE, PC_LEFT, 1));
  ksp->ops->setup          = KSPSetUp_JBUA;
  ksp->ops->solve          = KSPSolve_JBUA;
  ksp->ops->reset          = KSPReset_JBUA;
  ksp->ops->destroy        = KSPDestroy_JBUA;
  ksp->ops->view           = KSPView_JBUA;
  ksp->ops->setfromoptions = KSPSetFromOptions_JBUA;
  ksp->ops->buildsolution  = KSPBuildSolution_JBUA;
  ksp->ops->buildresidual  = KSPBuildResidualDefault;
  PetscCall(PetscObjectComposeFunction((PetscObject)ksp, "KSPJBUAGetData_C", KSPJBUAGetData_JBUA));
  PetscCall(KSPJBUAChooseDefaultPC(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}
