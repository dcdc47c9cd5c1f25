/* Moves the coarse system onto fewer ranks as it shrinks, or to where its strong links are. The next level's aggregates can then join
   across the old borders, and the coarsest system is small however many ranks there are.

   As in GAMG the communicator stays, and the other ranks have no rows. The move is a permutation matrix Q: the solver sees QᵀCQ. */
#include "cycle/coarse/coarseimpl.h"
#include "base/matrix.h"
#include "base/shield.h"

PetscInt JBUASmallProblem = 4000;

/* Shares of a small problem. A rank with fewer rows than the first waits for its messages longer than it computes, and much of it is
   border. After a move it has the second. */
static const PetscReal too_few_rows = 0.125, enough_rows = 0.5;

/* So many ranks may each fetch and factor a small problem, which saves sending its solution back. */
static const PetscMPIInt few_ranks = 8;

PetscErrorCode JBUAIsGathered(const JBUACoarse *coarse, PetscBool *gathered)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)coarse->matrix), &ranks));
  *gathered = (PetscBool)(coarse->direct && ranks > few_ranks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountHolders(Mat A, PetscMPIInt *holders)
{
  PetscInt rows;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  *holders = rows > 0;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, holders, 1, MPI_INT, MPI_SUM, PetscObjectComm((PetscObject)A)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscMPIInt JBUAHoldersFor(PetscReal rows, PetscMPIInt holders)
{
  const PetscReal small = (PetscReal)JBUASmallProblem;

  return rows >= too_few_rows * small * holders ? holders : (PetscMPIInt)PetscCeilReal(rows / (enough_rows * small));
}

/* The holders are spread evenly among the ranks, so that they share the least memory bandwidth. */
static PetscInt FirstNode(PetscInt nodes, PetscMPIInt holders, PetscMPIInt rank, PetscMPIInt ranks)
{
  return (PetscInt)(nodes * (((PetscInt64)rank * holders + ranks - 1) / ranks) / holders);
}

static PetscErrorCode CreatePermutation(Mat C, PetscMPIInt holders, Mat *Q)
{
  MPI_Comm     comm = PetscObjectComm((PetscObject)C);
  PetscMPIInt  rank, ranks;
  PetscInt     rows, size, block, *number, *start, *columns;
  PetscScalar *ones;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(MatGetLocalSize(C, &rows, NULL));
  PetscCall(MatGetSize(C, &size, NULL));
  PetscCall(MatGetBlockSize(C, &block));
  PetscCall(PetscMalloc4(rows / block, &number, rows + 1, &start, rows, &columns, rows, &ones));
  PetscCall(JBUANumberAlongLinks(C, block, number));
  for (PetscInt i = 0; i <= rows; i++) start[i] = i;
  for (PetscInt i = 0; i < rows; i++) columns[i] = number[i / block] * block + i % block, ones[i] = 1;

  const PetscInt held = FirstNode(size / block, holders, rank + 1, ranks) - FirstNode(size / block, holders, rank, ranks);

  PetscCall(MatCreate(comm, Q));
  PetscCall(MatSetOptionsPrefix(*Q, JBUA_PRIVATE_PREFIX));
  PetscCall(MatSetSizes(*Q, rows, held * block, size, size));
  PetscCall(MatSetBlockSize(*Q, block));
  PetscCall(MatSetType(*Q, MATMPIAIJ));
  PetscCall(MatMPIAIJSetPreallocationCSR(*Q, start, columns, ones));
  PetscCall(PetscFree4(number, start, columns, ones));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the same aggregates the answer stays the same, so that the next level can keep its own. */
static PetscErrorCode Plan(JBUACoarse *coarse)
{
  JBUAMove   *move = &coarse->move;
  PetscMPIInt before;
  PetscReal   stranded = 0;
  PetscBool   gathered;

  PetscFunctionBegin;
  PetscCall(CountHolders(coarse->matrix, &before));
  PetscCall(JBUAIsGathered(coarse, &gathered));
  move->holders = gathered ? 1 : coarse->direct ? before : JBUAHoldersFor((PetscReal)coarse->size, before);
  if (before > 1 && move->holders == before && !coarse->direct)
    PetscCall(JBUAFindStranded(coarse->matrix, coarse->size / coarse->aggregates, &stranded));
  if (move->holders == before && stranded <= JBUA_MANY_STRANDED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreatePermutation(coarse->matrix, move->holders, &move->permutation));
  PetscCall(MatCreateVecs(move->permutation, &move->rhs, NULL));
  PetscCall(VecDuplicate(move->rhs, &move->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveModes(const JBUAMove *move, MatNullSpace modes, Mat moved)
{
  const Vec *vectors;
  PetscInt   count;
  Vec        copies[JBUA_MAX_WIDTH];

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(modes, NULL, &count, &vectors));
  for (PetscInt m = 0; m < count; m++) {
    PetscCall(VecDuplicate(move->rhs, copies + m));
    PetscCall(MatMultTranspose(move->permutation, vectors[m], copies[m]));
  }
  PetscCall(MatNullSpaceCreate(PetscObjectComm((PetscObject)moved), PETSC_FALSE, count, copies, &modes));
  PetscCall(MatSetNearNullSpace(moved, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  for (PetscInt m = 0; m < count; m++) PetscCall(VecDestroy(copies + m));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Move(JBUACoarse *coarse)
{
  MatNullSpace modes;
  Mat          moved;

  PetscFunctionBegin;
  if (!coarse->move.holders) PetscCall(Plan(coarse));
  if (!coarse->move.permutation) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatPtAP(coarse->matrix, coarse->move.permutation, MAT_INITIAL_MATRIX, 1, &moved));
  PetscCall(MatProductClear(moved));
  PetscCall(MatSetOptionsPrefix(moved, JBUA_PRIVATE_PREFIX));
  PetscCall(MatGetNearNullSpace(coarse->matrix, &modes));
  if (modes) PetscCall(MoveModes(&coarse->move, modes, moved));
  PetscCall(MatDestroy(&coarse->matrix));
  coarse->matrix = moved;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMoveCoarseMatrix(JBUACoarse *coarse)
{
  PetscFunctionBegin;
  JBUACallUnviewed(Move(coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMoveToSolver(const JBUAMove *move, Vec v, Vec *moved)
{
  *moved = move->permutation ? move->rhs : v;
  return move->permutation ? MatMultTranspose(move->permutation, v, *moved) : PETSC_SUCCESS;
}

PetscErrorCode JBUAMoveReset(JBUAMove *move)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&move->permutation));
  PetscCall(VecDestroy(&move->rhs));
  PetscCall(VecDestroy(&move->solution));
  move->holders = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
