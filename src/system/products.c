/* The counted operations on the linear system. */
#include "system/system.h"

PetscLogEvent JBUA_Pack, JBUA_Mutate, JBUA_Select, JBUA_Sweeps, JBUA_Recombine, JBUA_Fit;

/* The oblique projection is W⁻¹ (I − N Nᴴ) W, which does not mix rows of different sizes. */
static PetscErrorCode Project(const JBUASystem *system, Vec v)
{
  const PetscBool oblique = (PetscBool)(system->projection == JBUA_PROJECT_PRODUCTS && system->weights);

  PetscFunctionBegin;
  if (oblique) PetscCall(VecPointwiseMult(v, v, system->weights));
  if (system->projection != JBUA_PROJECT_NOTHING) PetscCall(MatNullSpaceRemove(system->projected, v));
  if (oblique) PetscCall(VecPointwiseDivide(v, v, system->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(JBUASystem *system, Vec z, Vec q)
{
  PetscFunctionBegin;
  PetscCall(KSP_MatMult(system->ksp, system->A, z, q));
  system->products++;
  system->plain_products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMult(JBUASystem *system, Vec z, Vec q)
{
  PetscFunctionBegin;
  PetscCall(Multiply(system, z, q));
  if (system->projection == JBUA_PROJECT_PRODUCTS) PetscCall(Project(system, q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAResidual(JBUASystem *system, Vec b, Vec x, Vec r)
{
  PetscFunctionBegin;
  PetscCall(Multiply(system, x, r));
  PetscCall(VecAYPX(r, -1, b));
  PetscCall(Project(system, r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Norm(JBUASystem *system, Vec v, PetscReal *norm)
{
  PetscScalar square;

  PetscFunctionBegin;
  PetscCall(JBUAVecDots(system, v, 1, &v, &square));
  *norm = PetscSqrtReal(PetscRealPart(square));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool MayHaveUnderflowed(PetscReal norm)
{
  return (PetscBool)(norm < 1 / (PETSC_MACHINE_EPSILON * PetscSqrtReal(PETSC_MAX_REAL)));
}

/* The squares of a tiny vector underflow, and a residual must not pass for zero by that. */
static PetscErrorCode NormOfTiny(JBUASystem *system, Vec v, PetscReal *norm)
{
  PetscReal largest;
  Vec       scaled;

  PetscFunctionBegin;
  PetscCall(VecNorm(v, NORM_INFINITY, &largest));
  system->reductions++;
  *norm = largest;
  if (!PetscIsNormalReal(largest)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &scaled));
  PetscCall(VecAXPBY(scaled, 1 / largest, 0, v));
  PetscCall(Norm(system, scaled, norm));
  JBUAReturn(system, &scaled);
  *norm *= largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecNorm(JBUASystem *system, Vec v, PetscReal *norm)
{
  PetscFunctionBegin;
  PetscCall(Norm(system, v, norm));
  if (MayHaveUnderflowed(*norm)) PetscCall(NormOfTiny(system, v, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecScaledNorm(JBUASystem *system, Vec weights, Vec v, PetscReal *norm)
{
  PetscScalar dots[2];

  PetscFunctionBegin;
  PetscCall(JBUAVecUpdateScaled(v, 0, NULL, NULL, weights, 1, &v, dots));
  system->reductions++;
  *norm = PetscSqrtReal(PetscRealPart(dots[0]));
  if (MayHaveUnderflowed(*norm) || PetscIsInfOrNanReal(*norm) || system->wide_range) *norm = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecMAXPYNorms(JBUASystem *system, Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], JBUANorms *norms, Vec other,
                                 PetscScalar *dot)
{
  const PetscInt count = other ? 2 : 1;
  PetscScalar    dots[3];

  PetscFunctionBegin;
  PetscCall(JBUAVecUpdateScaled(y, terms, alpha, x, JBUAWeightsFor(system, y), count, (Vec[]){y, other}, dots));
  system->reductions++;
  norms->scaled = PetscSqrtReal(PetscRealPart(dots[0]));
  norms->plain  = system->weights ? PetscSqrtReal(PetscRealPart(dots[count])) : norms->scaled;
  if (other) *dot = dots[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecPassCounted(JBUASystem *system, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[])
{
  PetscFunctionBegin;
  PetscCall(JBUAVecPass(terms, term, dots, dot));
  if (dots) system->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecPassNorms(JBUASystem *system, PetscInt terms, const JBUATerm term[], Vec r, JBUANorms norms[], PetscInt dots,
                                const JBUADot dot[])
{
  JBUAEach scaled, plain;
  JBUADot  all[8] = {{scaled, r, r, JBUAWeightsFor(system, r)}, {plain, r, r, NULL}};
  PetscInt count  = system->weights ? 2 : 1;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < dots; j++) all[count++] = dot[j];
  PetscCall(JBUAVecPassCounted(system, terms, term, count, all));
  for (int32_t c = 0; c < JBUAColumnCount(r); c++)
    norms[c] = (JBUANorms){PetscSqrtReal(PetscRealPart(system->weights ? plain[c] : scaled[c])), PetscSqrtReal(PetscRealPart(scaled[c]))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecDots(JBUASystem *system, Vec x, PetscInt count, const Vec y[], PetscScalar dots[])
{
  PetscFunctionBegin;
  PetscCall(JBUAVecUpdateScaled(x, 0, NULL, NULL, NULL, count, y, dots));
  system->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMeasure(JBUASystem *system, PetscBool zero_guess)
{
  PetscFunctionBegin;
  if (!system->r) PetscCall(JBUABorrow(system, &system->r));
  if (zero_guess) {
    PetscCall(VecCopy(system->ksp->vec_rhs, system->r));
    PetscCall(Project(system, system->r));
  } else PetscCall(JBUAResidual(system, system->ksp->vec_rhs, system->ksp->vec_sol, system->r));
  PetscCall(JBUAVecMAXPYNorms(system, system->r, 0, NULL, NULL, &system->fitness, NULL, NULL));
  if (MayHaveUnderflowed(system->fitness.plain)) PetscCall(NormOfTiny(system, system->r, &system->fitness.plain));
  if (!system->weights) system->fitness.scaled = system->fitness.plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMeasureUnprojected(JBUASystem *system, JBUANorms *norms)
{
  Vec r;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &r));
  PetscCall(Multiply(system, system->ksp->vec_sol, r));
  PetscCall(JBUAVecMAXPYNorms(system, r, 1, (PetscScalar[]){-1}, &system->ksp->vec_rhs, norms, NULL, NULL));
  JBUAReturn(system, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGiveUp(JBUASystem *system, KSPConvergedReason verdict, const char diagnosis[])
{
  PetscFunctionBegin;
  system->verdict = verdict;
  PetscCall(PetscStrncpy(system->diagnosis, diagnosis, sizeof(system->diagnosis)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindZero(JBUASystem *system, Vec v, Vec other, PetscInt *first)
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
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, first, 1, MPIU_INT, MPI_MIN, PetscObjectComm((PetscObject)system->ksp)));
  system->reductions++;
  if (*first == size) *first = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
