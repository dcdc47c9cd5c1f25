/* MINRES, with the residual kept up to date. */
#include "krylov/minres.h"
#include "kernel/vectors/multivec.h"

/* *z = M⁻¹q, and dots[0] = (z, q), dots[1] = (z, other) if that is given */
static PetscErrorCode Precondition(JBUAOperator *op, Vec q, Vec other, Vec *z, PetscScalar dots[2])
{
  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, z));
  PetscCall(JBUAPrecondition(op, q, *z));
  op->counts->sweeps++;
  PetscCall(JBUAVecDots(op, *z, other ? 2 : 1, (Vec[]){q, other}, dots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Forget(JBUAMinres *minres, JBUAOperator *op)
{
  for (int k = 0; k < 2; k++) {
    JBUAReturn(op, minres->v + k);
    JBUAReturn(op, minres->w + k);
  }
  JBUAReturn(op, &minres->z);
}

/* Takes the borrowed q and z = M⁻¹q, of that length, as the next Lanczos vector. */
static PetscErrorCode Append(JBUAMinres *minres, JBUAOperator *op, Vec q, Vec z, PetscReal length)
{
  PetscFunctionBegin;
  JBUAReturn(op, minres->v + 1);
  JBUAReturn(op, &minres->z);
  minres->v[1] = minres->v[0];
  minres->v[0] = q;
  minres->z    = z;
  if (!PetscIsNormalReal(length)) Forget(minres, op);
  else {
    PetscCall(VecScale(q, 1 / length));
    PetscCall(VecScale(z, minres->sign / length));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(JBUAMinres *minres, JBUAOperator *op, Vec r)
{
  PetscScalar dots[2];
  Vec         q, z;

  PetscFunctionBegin;
  *minres = (JBUAMinres){.rotation = {{1, 0}, {1, 0}}};
  for (int k = 0; k < 2; k++) {
    PetscCall(JBUABorrow(op, minres->w + k));
    PetscCall(VecZeroEntries(minres->w[k]));
  }
  PetscCall(JBUABorrow(op, &q));
  PetscCall(VecCopy(r, q));
  PetscCall(Precondition(op, q, NULL, &z, dots));
  minres->sign = PetscRealPart(dots[0]) < 0 ? -1 : 1;
  minres->phi  = PetscSqrtReal(PetscAbsScalar(dots[0]));
  PetscCall(Append(minres, op, q, z, minres->phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The new column (β, α, next) of the Lanczos matrix goes through the last two rotations and a new one, and x and r follow. q is the
   next Lanczos vector times next. */
static PetscErrorCode Advance(JBUAMinres *minres, JBUAOperator *op, const JBUAIterate *iterate, PetscReal alpha, PetscReal next, Vec q,
                              JBUAFate *fate)
{
  const JBUARotation last = minres->rotation[0], before = minres->rotation[1];
  const PetscReal    beta = minres->beta, diagonal = last.cosine * alpha - before.cosine * last.sine * beta;
  const PetscReal    pivot = PetscHypotReal(diagonal, next);
  Vec                w     = minres->w[1];

  PetscFunctionBegin;
  *fate = pivot > 100 * PETSC_MACHINE_EPSILON * minres->largest && PetscIsNormalReal(pivot) ? JBUA_STEP_TAKEN : JBUA_STEP_USELESS;
  if (*fate != JBUA_STEP_TAKEN) PetscFunctionReturn(PETSC_SUCCESS);

  const JBUARotation now  = {diagonal / pivot, next / pivot};
  const PetscReal    step = now.cosine * minres->phi;

  PetscCall(VecAXPBYPCZ(w, 1 / pivot, -(last.sine * alpha + before.cosine * last.cosine * beta) / pivot, -before.sine * beta / pivot,
                        minres->z, minres->w[0]));
  PetscCall(JBUAVecAXPY(iterate->x, step, w));
  PetscCall(VecScale(iterate->r, now.sine * now.sine));
  PetscCall(JBUAVecMAXPYNorms(op, iterate->r, 1, (PetscScalar[]){-step / pivot}, &q, iterate->norms, NULL, NULL));
  minres->w[1]        = minres->w[0];
  minres->w[0]        = w;
  minres->rotation[1] = last;
  minres->rotation[0] = now;
  minres->beta        = next;
  minres->phi *= -now.sine;
  minres->gradient = PetscHypotReal(diagonal, last.cosine * next) / minres->largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(void *state, JBUAOperator *op, JBUAIterate *iterate, JBUAPreconditioned none, JBUAFate *fate)
{
  JBUAMinres *minres = state;
  PetscScalar alpha, dots[2] = {0, 0};
  PetscReal   next;
  Vec         q, z;

  PetscFunctionBegin;
  (void)none;
  *fate = JBUA_STEP_USELESS;
  if (!minres->z) PetscCall(Start(minres, op, iterate->r));
  if (!minres->z) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &q));
  PetscCall(JBUAMult(op, minres->z, q));
  PetscCall(JBUAVecDots(op, q, 1, &minres->z, &alpha));
  PetscCall(JBUAVecMAXPY(q, minres->v[1] ? 2 : 1, (PetscScalar[]){-PetscRealPart(alpha), -minres->beta}, minres->v));
  PetscCall(Precondition(op, q, minres->v[1], &z, dots));
  next            = PetscSqrtReal(PetscAbsScalar(dots[0]));
  minres->largest = PetscMax(minres->largest, PetscHypotReal(PetscHypotReal(minres->beta, PetscAbsScalar(alpha)), next));

  /* With a Hermitian A and a definite M, α is real, the new vector is orthogonal to the one before last, and its square is positive. */
  const PetscReal skew = PetscMax(PetscAbsScalar(dots[1]), PetscAbsReal(PetscImaginaryPart(alpha)));

  if (PetscMax(skew, minres->sign * PetscRealPart(dots[0]) < 0 ? next : 0) > JBUA_SKEW_TOLERANCE * minres->largest)
    *fate = JBUA_STEP_NONSYMMETRIC;
  else PetscCall(Advance(minres, op, iterate, PetscRealPart(alpha), next, q, fate));
  PetscCall(Append(minres, op, q, z, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restart(void *state, JBUAOperator *op, const JBUAIterate *iterate)
{
  (void)iterate;
  Forget(state, op);
  return PETSC_SUCCESS;
}

const JBUARecurrenceOps JBUAMinresOps = {"MINRES", NULL, Step, Restart};
