/* A pool of work vectors, made on first use: a solve holds no more than its method and its kernel need. */
#include "evolve/system.h"

PetscErrorCode JBUABorrow(JBUASystem *system, Vec *v)
{
  PetscInt i = 0;

  PetscFunctionBegin;
  while (i < system->work_count && system->work[i].lent) i++;
  if (i == system->work_count) {
    PetscCall(PetscRealloc((size_t)(i + 1) * sizeof(JBUAWork), &system->work));
    PetscCall(VecDuplicate(system->ksp->vec_sol, &system->work[i].vec));
    system->work_count++;
  }
  system->work[i].lent = PETSC_TRUE;
  *v                   = system->work[i].vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAReturn(JBUASystem *system, Vec *v)
{
  for (PetscInt i = 0; i < system->work_count; i++)
    if (system->work[i].vec == *v) system->work[i].lent = PETSC_FALSE;
  *v = NULL;
}

void JBUAReturnAll(JBUASystem *system)
{
  for (PetscInt i = 0; i < system->work_count; i++) system->work[i].lent = PETSC_FALSE;
  system->r = NULL;
}

PetscErrorCode JBUAWorkDestroy(JBUASystem *system)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < system->work_count; i++) PetscCall(VecDestroy(&system->work[i].vec));
  PetscCall(PetscFree(system->work));
  system->work_count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
