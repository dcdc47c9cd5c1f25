/* A pool of work vectors, made on first use: a solve holds no more than its method and its kernel need. */
#include "system/system.h"

/* A large vector that only AIJ and Jacobi will see gets huge pages. Others may rely on what VecDuplicate() carries over. */
static PetscErrorCode Create(const JBUASystem *system, JBUAWork *work)
{
  Vec       like = system->ksp->vec_sol;
  PetscInt  size, global_size;
  PetscBool sequential, parallel, aij;

  PetscFunctionBegin;
  *work = (JBUAWork){0};
  PetscCall(VecGetLocalSize(like, &size));
  PetscCall(VecGetSize(like, &global_size));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECSEQ, &sequential));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECMPI, &parallel));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)system->A, &aij, MATSEQAIJ, MATMPIAIJ, ""));
  if (!aij || !system->jacobi || system->null_space || !(sequential || parallel) ||
      2 * sizeof(PetscScalar) * global_size < JBUA_HUGE_PAGE) {
    PetscCall(VecDuplicate(like, &work->vec));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUAPagesAllocate(size * sizeof(PetscScalar), &work->pages));
  if (sequential) PetscCall(VecCreateSeqWithArray(PetscObjectComm((PetscObject)like), 1, size, work->pages.memory, &work->vec));
  else PetscCall(VecCreateMPIWithArray(PetscObjectComm((PetscObject)like), 1, size, global_size, work->pages.memory, &work->vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorrow(JBUASystem *system, Vec *v)
{
  PetscInt i = 0;

  PetscFunctionBegin;
  while (i < system->work_count && system->work[i].lent) i++;
  if (i == system->work_count) {
    PetscCall(PetscRealloc((size_t)(i + 1) * sizeof(JBUAWork), &system->work));
    PetscCall(Create(system, system->work + i));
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
  for (PetscInt i = 0; i < system->work_count; i++) system->work[i].lent = (PetscBool)(system->work[i].vec == system->dinv);
  system->r = NULL;
}

PetscErrorCode JBUAWorkTrim(JBUASystem *system)
{
  PetscInt kept = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < system->work_count; i++) {
    JBUAWork *work = system->work + i;

    if (work->lent) system->work[kept++] = *work;
    else {
      PetscCall(VecDestroy(&work->vec));
      PetscCall(JBUAPagesFree(work->pages));
    }
  }
  system->work_count = kept;
  if (!kept) PetscCall(PetscFree(system->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
