/* The coarse correction on PETSc's vectors. Its transpose moves W from the restriction to the prolongation, and conjugates P. */
#include "cycle/coarse/coarse.h"

static inline PetscScalar Entry(const JBUATransfer *P, PetscBool conjugate, PetscInt i, PetscInt m)
{
  const PetscScalar value = P->basis[(size_t)i * P->width + m];

  return conjugate ? PetscConj(value) : value;
}

/* coarse += Pᴴ W fine */
static void Restrict(const JBUATransfer *P, PetscBool transposed, PetscInt rows, const PetscScalar fine[], PetscScalar coarse[])
{
  const PetscReal *weight = transposed ? NULL : P->weight;

  for (PetscInt i = 0; i < rows; i++) {
    const PetscScalar value = weight ? weight[i] * fine[i] : fine[i];
    PetscScalar      *sums  = coarse + P->group[i] * P->width;

    if (!P->basis) *sums += value;
    for (PetscInt m = 0; P->basis && m < P->width; m++) sums[m] += Entry(P, (PetscBool)!transposed, i, m) * value;
  }
}

/* fine += W P coarse */
static void Prolong(const JBUATransfer *P, PetscBool transposed, PetscInt rows, const PetscScalar coarse[], PetscScalar fine[])
{
  const PetscReal *weight = transposed ? P->weight : NULL;

  for (PetscInt i = 0; i < rows; i++) {
    const PetscScalar *values = coarse + P->group[i] * P->width;
    PetscScalar        sum    = P->basis ? 0 : *values;

    for (PetscInt m = 0; P->basis && m < P->width; m++) sum += Entry(P, transposed, i, m) * values[m];
    fine[i] += weight ? weight[i] * sum : sum;
  }
}

static PetscErrorCode CorrectSmoothed(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor, Vec r, Vec z)
{
  PetscFunctionBegin;
  PetscCall(op->transposed ? MatMultTranspose(coarse->prolongator, r, coarse->rhs) : MatMult(coarse->restriction, r, coarse->rhs));
  PetscCall(JBUACoarseSolve(coarse, op, factor));
  PetscCall(op->transposed ? MatMultTransposeAdd(coarse->restriction, coarse->solution, z, z)
                           : MatMultAdd(coarse->prolongator, coarse->solution, z, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CorrectByGroups(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor, Vec r, Vec z)
{
  const JBUATransfer *P          = &coarse->P;
  const PetscBool     transposed = op->transposed;
  const PetscScalar  *from;
  PetscScalar        *to;
  PetscInt            rows;

  PetscFunctionBegin;
  PetscCall(JBUACoarseGetBasis(coarse, op));
  PetscCall(VecGetLocalSize(r, &rows));
  PetscCall(VecGetArrayRead(r, &from));
  PetscCall(VecGetArrayWrite(coarse->rhs, &to));
  PetscCall(PetscArrayzero(to, (P->groups + 1) * P->width));
  Restrict(P, transposed, rows, from, to);
  PetscCall(VecRestoreArrayWrite(coarse->rhs, &to));
  PetscCall(VecRestoreArrayRead(r, &from));

  PetscCall(JBUACoarseSolve(coarse, op, factor));

  PetscCall(VecGetArrayRead(coarse->solution, &from));
  PetscCall(VecGetArray(z, &to));
  Prolong(P, transposed, rows, from, to);
  PetscCall(VecRestoreArray(z, &to));
  PetscCall(VecRestoreArrayRead(coarse->solution, &from));
  PetscCall(PetscLogFlops(4.0 * rows * P->width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseCorrect(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor, Vec r, Vec z)
{
  return (coarse->prolongator ? CorrectSmoothed : CorrectByGroups)(coarse, op, factor, r, z);
}
