/* A pool of work vectors, made on first use: a solve holds no more than its method and its kernel need. */
#include "system/system.h"
#include "base/random.h"

static PetscErrorCode Create(const JBUASystem *system, JBUAWork *work)
{
  Vec       like = system->ksp->vec_sol;
  MPI_Comm  comm = PetscObjectComm((PetscObject)like);
  PetscInt  size, global_size, block_size;
  PetscBool sequential, parallel;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(like, &size));
  PetscCall(VecGetSize(like, &global_size));
  PetscCall(VecGetBlockSize(like, &block_size));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECSEQ, &sequential));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECMPI, &parallel));
  if (!system->own_arrays || !(sequential || parallel) || 2 * sizeof(PetscScalar) * global_size < JBUA_HUGE_PAGE) {
    PetscCall(VecDuplicate(like, &work->vec));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUAPagesAllocate(size * sizeof(PetscScalar), &work->pages));
  if (sequential) PetscCall(VecCreateSeqWithArray(comm, block_size, size, work->pages.memory, &work->vec));
  else PetscCall(VecCreateMPIWithArray(comm, block_size, size, global_size, work->pages.memory, &work->vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 0 for a vector in full precision. */
static int32_t SingleColumns(Vec v)
{
  return JBUAGetSingle(v) ? JBUAColumnCount(v) : 0;
}

PetscErrorCode JBUABorrowSingle(JBUASystem *system, int32_t columns, Vec *v)
{
  PetscInt i = 0;

  PetscFunctionBegin;
  while (i < system->work_count && (system->work[i].lent || SingleColumns(system->work[i].vec) != columns)) i++;
  if (i == system->work_count) {
    PetscCall(PetscRealloc((size_t)(i + 1) * sizeof(JBUAWork), &system->work));
    system->work[i] = (JBUAWork){0};
    PetscCall(columns ? JBUASingleCreate(system->ksp->vec_sol, columns, &system->work[i].vec) : Create(system, system->work + i));
    system->work_count++;
  }
  system->work[i].lent = PETSC_TRUE;
  *v                   = system->work[i].vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorrow(JBUASystem *system, Vec *v)
{
  return JBUABorrowSingle(system, 0, v);
}

PetscErrorCode JBUABorrowLike(JBUASystem *system, Vec like, Vec *v)
{
  return JBUABorrowSingle(system, SingleColumns(like), v);
}

PetscErrorCode JBUABorrowNoise(JBUASystem *system, PetscInt stream, Vec *v)
{
  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, v));
  PetscCall(JBUAVecSetUniform(*v, system->settings->seed, stream, -1, 1));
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
  system->r      = NULL;
  system->single = (JBUARefinement){0};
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

/* Vectors that only PETSc's own AIJ or BAIJ and Jacobi will see may have arrays of ours. A host's code may rely on what VecDuplicate()
   carries over, such as ghosts. */
PetscErrorCode JBUAWorkRenew(JBUASystem *system)
{
  PetscBool own_arrays;

  PetscFunctionBegin;
  PetscCall(JBUAHasCsr(system->A, &own_arrays));
  own_arrays   = (PetscBool)(own_arrays && system->stock && system->folded && !system->null_space && !system->transposed_null_space);
  system->dinv = NULL;
  JBUAReturnAll(system);
  if (own_arrays != system->own_arrays) PetscCall(JBUAWorkTrim(system));
  system->own_arrays = own_arrays;
  PetscFunctionReturn(PETSC_SUCCESS);
}
