/* The choice of method, and the one place that names them. Each keeps what it has learnt while a host switches the norm off and on. */
#include "ksp/jbuaimpl.h"

static const JBUAMethodOps *Choice(KSP ksp)
{
  if (ksp->normtype == KSP_NORM_NONE) return &JBUASmootherOps;
  return ((KSP_JBUA *)ksp->data)->settings.accelerate ? &JBUAAcceleratedOps : &JBUAPaperOps;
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
  PetscCheck(settings->mutation == KSP_JBUA_MUTATION_JACOBI || Choice(ksp) != &JBUASmootherOps, comm, PETSC_ERR_SUP,
             "Gauss-Seidel mutation needs a norm. As a smoother, use -pc_type sor instead");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAChooseMethod(KSP ksp, JBUAMethod **method)
{
  KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  for (*method = jbua->methods; *method; *method = (*method)->next)
    if ((*method)->ops == Choice(ksp)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(method));
  **method = (JBUAMethod){.ops           = Choice(ksp),
                          .solve         = &jbua->solve,
                          .op            = &jbua->op,
                          .coarse_solver = &jbua->coarse_solver,
                          .rescue_pc     = &jbua->rescue_pc,
                          .next          = jbua->methods};
  PetscCall(PetscCalloc(Choice(ksp)->data_size, &(*method)->data));
  jbua->methods = *method;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUADestroyMethods(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  while ((jbua->method = jbua->methods)) {
    jbua->methods = jbua->method->next;
    PetscCall(jbua->method->ops->reset(jbua->method));
    PetscCall(PetscFree(jbua->method->data));
    PetscCall(PetscFree(jbua->method));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
