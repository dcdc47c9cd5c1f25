/* Norms and dot products, counted. */
#include "operator/operator.h"

static PetscErrorCode Norm(JBUAOperator *op, Vec v, PetscReal *norm)
{
  PetscScalar square;

  PetscFunctionBegin;
  PetscCall(JBUAVecDots(op, v, 1, &v, &square));
  *norm = PetscSqrtReal(PetscRealPart(square));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool MayHaveUnderflowed(PetscReal norm)
{
  return (PetscBool)(norm < 1 / (PETSC_MACHINE_EPSILON * PetscSqrtReal(PETSC_MAX_REAL)));
}

/* The squares of a tiny vector underflow, and a residual must not pass for zero by that. */
static PetscErrorCode NormOfTiny(JBUAOperator *op, Vec v, PetscReal *norm)
{
  PetscReal largest;
  Vec       scaled;

  PetscFunctionBegin;
  PetscCall(VecNorm(v, NORM_INFINITY, &largest));
  op->counts->reductions++;
  *norm = largest;
  if (!PetscIsNormalReal(largest)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &scaled));
  PetscCall(VecAXPBY(scaled, 1 / largest, 0, v));
  PetscCall(Norm(op, scaled, norm));
  JBUAReturn(op, &scaled);
  *norm *= largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecNorm(JBUAOperator *op, Vec v, PetscReal *norm)
{
  PetscFunctionBegin;
  PetscCall(Norm(op, v, norm));
  if (MayHaveUnderflowed(*norm)) PetscCall(NormOfTiny(op, v, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecScaledNorm(JBUAOperator *op, Vec weights, Vec v, PetscReal *norm)
{
  PetscScalar dots[2];

  PetscFunctionBegin;
  PetscCall(JBUAVecUpdateScaled(v, 0, NULL, NULL, weights, 1, &v, dots));
  op->counts->reductions++;
  *norm = PetscSqrtReal(PetscRealPart(dots[0]));
  if (MayHaveUnderflowed(*norm) || PetscIsInfOrNanReal(*norm) || op->facts.wide_range) *norm = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecMAXPYNorms(JBUAOperator *op, Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], JBUANorms *norms, Vec other,
                                 PetscScalar *dot)
{
  const PetscInt count = other ? 2 : 1;
  PetscScalar    dots[3];

  PetscFunctionBegin;
  PetscCall(JBUAVecUpdateScaled(y, terms, alpha, x, JBUAWeightsFor(op, y), count, (Vec[]){y, other}, dots));
  op->counts->reductions++;
  norms->scaled = PetscSqrtReal(PetscRealPart(dots[0]));
  norms->plain  = op->weights ? PetscSqrtReal(PetscRealPart(dots[count])) : norms->scaled;
  if (other) *dot = dots[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecPassCounted(JBUAOperator *op, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[])
{
  PetscFunctionBegin;
  PetscCall(JBUAVecPass(terms, term, dots, dot));
  if (dots) op->counts->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecPassNorms(JBUAOperator *op, PetscInt terms, const JBUATerm term[], Vec r, JBUANorms norms[], PetscInt dots,
                                const JBUADot dot[])
{
  JBUAEach scaled, plain;
  JBUADot  all[8] = {{scaled, r, r, JBUAWeightsFor(op, r)}, {plain, r, r, NULL}};
  PetscInt count  = op->weights ? 2 : 1;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < dots; j++) all[count++] = dot[j];
  PetscCall(JBUAVecPassCounted(op, terms, term, count, all));
  for (int32_t c = 0; c < JBUAColumnCount(r); c++)
    norms[c] = (JBUANorms){PetscSqrtReal(PetscRealPart(op->weights ? plain[c] : scaled[c])), PetscSqrtReal(PetscRealPart(scaled[c]))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecDots(JBUAOperator *op, Vec x, PetscInt count, const Vec y[], PetscScalar dots[])
{
  PetscFunctionBegin;
  PetscCall(JBUAVecUpdateScaled(x, 0, NULL, NULL, NULL, count, y, dots));
  op->counts->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecNorms(JBUAOperator *op, Vec v, JBUANorms *norms)
{
  PetscFunctionBegin;
  PetscCall(JBUAVecMAXPYNorms(op, v, 0, NULL, NULL, norms, NULL, NULL));
  if (MayHaveUnderflowed(norms->plain)) PetscCall(NormOfTiny(op, v, &norms->plain));
  if (!op->weights) norms->scaled = norms->plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindZero(JBUAOperator *op, Vec v, Vec other, PetscInt *first)
{
  const PetscScalar *values, *others = NULL;
  PetscInt           start, end, size, i = 0;

  PetscFunctionBegin;
  PetscCall(VecGetSize(v, &size));
  PetscCall(VecGetOwnershipRange(v, &start, &end));
  PetscCall(VecGetArrayRead(v, &values));
  if (other) PetscCall(VecGetArrayRead(other, &others));
  while (i < end - start && (values[i] != (PetscScalar)0 || (others && others[i] == (PetscScalar)0))) i++;
  if (other) PetscCall(VecRestoreArrayRead(other, &others));
  PetscCall(VecRestoreArrayRead(v, &values));
  *first = i < end - start ? start + i : size;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, first, 1, MPIU_INT, MPI_MIN, JBUAComm(op)));
  op->counts->reductions++;
  if (*first == size) *first = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
