/* MINRES, with the residual kept up to date. */
#include "krylov/minres.h"
#include "kernel/vectors/multivec.h"

/* *z = M⁻¹q, and dots[0] = (z, q), dots[1] = (z, other) if that is given */
static PetscErrorCode Precondition(JBUASystem *system, Vec q, Vec other, Vec *z, PetscScalar dots[2])
{
  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, z));
  PetscCall(KSP_PCApply(system->ksp, q, *z));
  system->sweeps++;
  PetscCall(JBUAVecDots(system, *z, other ? 2 : 1, (Vec[]){q, other}, dots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the borrowed q and z = M⁻¹q, of that length, as the next Lanczos vector. */
static PetscErrorCode Append(JBUAMinres *minres, JBUASystem *system, Vec q, Vec z, PetscReal length)
{
  PetscFunctionBegin;
  JBUAReturn(system, minres->v + 1);
  JBUAReturn(system, &minres->z);
  minres->v[1] = minres->v[0];
  minres->v[0] = q;
  minres->z    = z;
  if (!PetscIsNormalReal(length)) JBUAMinresRestart(minres, system);
  else {
    PetscCall(VecScale(q, 1 / length));
    PetscCall(VecScale(z, minres->sign / length));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(JBUAMinres *minres, JBUASystem *system)
{
  PetscScalar dots[2];
  Vec         q, z;

  PetscFunctionBegin;
  *minres = (JBUAMinres){.rotation = {{1, 0}, {1, 0}}};
  for (int k = 0; k < 2; k++) {
    PetscCall(JBUABorrow(system, minres->w + k));
    PetscCall(VecZeroEntries(minres->w[k]));
  }
  PetscCall(JBUABorrow(system, &q));
  PetscCall(VecCopy(system->r, q));
  PetscCall(Precondition(system, q, NULL, &z, dots));
  minres->sign = PetscRealPart(dots[0]) < 0 ? -1 : 1;
  minres->phi  = PetscSqrtReal(PetscAbsScalar(dots[0]));
  PetscCall(Append(minres, system, q, z, minres->phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The new column (β, α, next) of the Lanczos matrix goes through the last two rotations and a new one, and x and r follow. q is the
   next Lanczos vector times next. */
static PetscErrorCode Advance(JBUAMinres *minres, JBUASystem *system, PetscReal alpha, PetscReal next, Vec q, JBUAFate *fate)
{
  const JBUARotation last = minres->rotation[0], before = minres->rotation[1];
  const PetscReal    beta = minres->beta, diagonal = last.cosine * alpha - before.cosine * last.sine * beta;
  const PetscReal    pivot = PetscHypotReal(diagonal, next);
  Vec                w     = minres->w[1];

  PetscFunctionBegin;
  *fate = pivot > 100 * PETSC_MACHINE_EPSILON * minres->largest && PetscIsNormalReal(pivot) ? JBUA_MUTANT_KEPT : JBUA_MUTANT_USELESS;
  if (*fate != JBUA_MUTANT_KEPT) PetscFunctionReturn(PETSC_SUCCESS);

  const JBUARotation now  = {diagonal / pivot, next / pivot};
  const PetscReal    step = now.cosine * minres->phi;

  PetscCall(VecAXPBYPCZ(w, 1 / pivot, -(last.sine * alpha + before.cosine * last.cosine * beta) / pivot, -before.sine * beta / pivot,
                        minres->z, minres->w[0]));
  PetscCall(JBUAVecAXPY(system->ksp->vec_sol, step, w));
  PetscCall(VecScale(system->r, now.sine * now.sine));
  PetscCall(JBUAVecMAXPYNorms(system, system->r, 1, (PetscScalar[]){-step / pivot}, &q, &system->fitness, NULL, NULL));
  minres->w[1]        = minres->w[0];
  minres->w[0]        = w;
  minres->rotation[1] = last;
  minres->rotation[0] = now;
  minres->beta        = next;
  minres->phi *= -now.sine;
  minres->gradient = PetscHypotReal(diagonal, last.cosine * next) / minres->largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMinresStep(JBUAMinres *minres, JBUASystem *system, JBUAFate *fate)
{
  PetscScalar alpha, dots[2] = {0, 0};
  PetscReal   next;
  Vec         q, z;

  PetscFunctionBegin;
  *fate = JBUA_MUTANT_USELESS;
  if (!minres->z) PetscCall(Start(minres, system));
  if (!minres->z) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &q));
  PetscCall(JBUAMult(system, minres->z, q));
  PetscCall(JBUAVecDots(system, q, 1, &minres->z, &alpha));
  PetscCall(JBUAVecMAXPY(q, minres->v[1] ? 2 : 1, (PetscScalar[]){-PetscRealPart(alpha), -minres->beta}, minres->v));
  PetscCall(Precondition(system, q, minres->v[1], &z, dots));
  next            = PetscSqrtReal(PetscAbsScalar(dots[0]));
  minres->largest = PetscMax(minres->largest, PetscHypotReal(PetscHypotReal(minres->beta, PetscAbsScalar(alpha)), next));

  /* With a Hermitian A and a definite M, α is real, the new vector is orthogonal to the one before last, and its square is positive. */
  const PetscReal skew = PetscMax(PetscAbsScalar(dots[1]), PetscAbsReal(PetscImaginaryPart(alpha)));

  if (PetscMax(skew, minres->sign * PetscRealPart(dots[0]) < 0 ? next : 0) > JBUA_SKEW_TOLERANCE * minres->largest)
    *fate = JBUA_MUTANT_NONSYMMETRIC;
  else PetscCall(Advance(minres, system, PetscRealPart(alpha), next, q, fate));
  PetscCall(Append(minres, system, q, z, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAMinresRestart(JBUAMinres *minres, JBUASystem *system)
{
  for (int k = 0; k < 2; k++) {
    JBUAReturn(system, minres->v + k);
    JBUAReturn(system, minres->w + k);
  }
  JBUAReturn(system, &minres->z);
}
