/* A pool of work vectors, made on first use: a solve holds no more than its method and its kernel need. */
#include "operator/operator.h"
#include "base/random.h"

static PetscErrorCode Create(const JBUAOperator *op, JBUAWork *work)
{
  Vec       like = op->like;
  MPI_Comm  comm = PetscObjectComm((PetscObject)like);
  PetscInt  size, global_size, block_size;
  PetscBool sequential, parallel;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(like, &size));
  PetscCall(VecGetSize(like, &global_size));
  PetscCall(VecGetBlockSize(like, &block_size));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECSEQ, &sequential));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECMPI, &parallel));
  if (!op->pool.own_arrays || !(sequential || parallel) || 2 * sizeof(PetscScalar) * global_size < JBUA_HUGE_PAGE) {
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

PetscErrorCode JBUABorrowSingle(JBUAOperator *op, int32_t columns, Vec *v)
{
  PetscInt i = 0;

  PetscFunctionBegin;
  while (i < op->pool.count && (op->pool.work[i].lent || SingleColumns(op->pool.work[i].vec) != columns)) i++;
  if (i == op->pool.count) {
    PetscCall(PetscRealloc((size_t)(i + 1) * sizeof(JBUAWork), &op->pool.work));
    op->pool.work[i] = (JBUAWork){0};
    PetscCall(columns ? JBUASingleCreate(op->like, columns, &op->pool.work[i].vec) : Create(op, op->pool.work + i));
    op->pool.count++;
  }
  op->pool.work[i].lent = PETSC_TRUE;
  *v                    = op->pool.work[i].vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorrow(JBUAOperator *op, Vec *v)
{
  return JBUABorrowSingle(op, 0, v);
}

PetscErrorCode JBUABorrowLike(JBUAOperator *op, Vec like, Vec *v)
{
  return JBUABorrowSingle(op, SingleColumns(like), v);
}

PetscErrorCode JBUAVecSetNoise(const JBUAOperator *op, PetscInt stream, Vec v)
{
  if (JBUAGetSingle(v)) return JBUASingleSetNoise(v, (uint64_t)op->settings.seed + (uint64_t)stream);
  return JBUAVecSetUniform(v, op->settings.seed, stream, -1, 1);
}

PetscErrorCode JBUABorrowNoise(JBUAOperator *op, PetscInt stream, Vec *v)
{
  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, v));
  PetscCall(JBUAVecSetNoise(op, stream, *v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAReturn(JBUAOperator *op, Vec *v)
{
  for (PetscInt i = 0; i < op->pool.count; i++)
    if (op->pool.work[i].vec == *v) op->pool.work[i].lent = PETSC_FALSE;
  *v = NULL;
}

void JBUAReturnAll(JBUAOperator *op)
{
  for (PetscInt i = 0; i < op->pool.count; i++) op->pool.work[i].lent = (PetscBool)(op->pool.work[i].vec == op->dinv);
  op->single_dinv = NULL;
}

PetscErrorCode JBUAWorkTrim(JBUAOperator *op)
{
  PetscInt kept = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < op->pool.count; i++) {
    JBUAWork *work = op->pool.work + i;

    if (work->lent) op->pool.work[kept++] = *work;
    else {
      PetscCall(VecDestroy(&work->vec));
      PetscCall(JBUAPagesFree(work->pages));
    }
  }
  op->pool.count = kept;
  if (!kept) PetscCall(PetscFree(op->pool.work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Vectors that only PETSc's own AIJ or BAIJ and Jacobi will see may have arrays of ours. A host's code may rely on what VecDuplicate()
   carries over, such as ghosts. */
PetscErrorCode JBUAWorkRenew(JBUAOperator *op)
{
  PetscBool own_arrays;

  PetscFunctionBegin;
  PetscCall(JBUAHasCsr(op->A, &own_arrays));
  own_arrays = (PetscBool)(own_arrays && op->facts.stock && op->facts.diagonal && !op->null_space && !op->transposed_null_space);
  op->dinv   = NULL;
  JBUAReturnAll(op);
  if (own_arrays != op->pool.own_arrays) PetscCall(JBUAWorkTrim(op));
  op->pool.own_arrays = own_arrays;
  PetscFunctionReturn(PETSC_SUCCESS);
}
