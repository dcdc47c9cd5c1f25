/* Flexible CG. Its dot products also show, for free, whether A is Hermitian and where its spectrum ends. */
#include "krylov/fcg.h"
#include "kernel/vectors/multivec.h"
#include <petscblaslapack.h>
#include "base/shield.h"

static const PetscReal single_skew = 1e-2; /* the same as JBUA_SKEW_TOLERANCE, for vectors in single precision */
static const PetscReal harmless    = 1e-3; /* a share by which the steps may be wrong */

static PetscReal GeometricMean(PetscReal a, PetscReal b)
{
  return PetscSqrtReal(PetscAbsReal(a)) * PetscSqrtReal(PetscAbsReal(b));
}

/* Along a direction of very low energy, rounding alone gives a skew part of up to ε κ. Noise tells that from a true one. */
static PetscErrorCode LooksHermitian(JBUAOperator *op, const JBUAIterate *iterate, PetscReal skew, PetscBool *hermitian)
{
  const PetscBool single = (PetscBool)(JBUAGetSingle(iterate->r) != NULL);

  PetscFunctionBegin;
  *hermitian = (PetscBool) !(skew > (single ? single_skew : JBUA_SKEW_TOLERANCE));
  if (!*hermitian && (single || skew < (PetscReal)0.01)) PetscCall(JBUAIsHermitian(op, hermitian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* a / b, for a b that may be zero. */
static PetscReal Share(PetscReal a, PetscReal b)
{
  return a < b ? a / b : a > 0 ? 1 : 0;
}

static void RecordLanczos(JBUAFCG *fcg, PetscReal zr)
{
  const PetscInt k = fcg->steps;

  if (k >= JBUA_RITZ_STEPS) return;
  fcg->diagonal[k] = fcg->quotient;
  if (k > 0) fcg->coupling[k - 1] = PetscSqrtReal(PetscAbsReal(zr / fcg->zr)) / PetscAbsScalar(fcg->alpha);
}

/* r −= α A p, and x += α p if the residual bears it. */
static PetscErrorCode Move(const JBUAFCG *fcg, JBUAOperator *op, JBUAIterate *iterate, JBUAFate *fate)
{
  Vec       x = iterate->x, r = iterate->r;
  JBUANorms moved = {0, 0};

  PetscFunctionBegin;
  PetscCall(x ? JBUAVecMAXPYNorms(op, r, 1, (PetscScalar[]){-fcg->alpha}, (Vec[]){fcg->Ap}, &moved, NULL, NULL)
              : JBUAVecAXPY(r, -fcg->alpha, fcg->Ap));
  *fate = moved.scaled <= iterate->limit ? JBUA_STEP_TAKEN : JBUA_STEP_USELESS;
  if (*fate == JBUA_STEP_USELESS) iterate->stale = PETSC_TRUE;
  else if (x) {
    PetscCall(JBUAVecAXPY(x, fcg->alpha, fcg->p));
    *iterate->norms = moved;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* p = z + β (the last p), so that the two are conjugate. A p follows from the image likewise, or else by a product. Then its dot products
   with the new p and the last, if there is one. */
static PetscErrorCode Conjugate(JBUAFCG *fcg, JBUAOperator *op, JBUAPreconditioned next, PetscScalar beta, PetscScalar dots[2])
{
  const PetscInt  directions = fcg->steps > 0;
  const PetscBool fused      = (PetscBool)(next.image != NULL);
  const JBUATerm  terms[2]   = {{next.z, &beta, fcg->p}, {next.image, &beta, fcg->Ap}};

  PetscFunctionBegin;
  if (!fused && directions) PetscCall(JBUAVecPass(1, terms, 0, NULL));
  if (!fused) JBUAReturn(op, &fcg->Ap);
  PetscCall(JBUAFindImage(op, &next));
  PetscCall(JBUAVecPassCounted(op, fused ? 2 * directions : 0, terms, 1 + directions,
                               (JBUADot[]){{dots, next.image, next.z, NULL}, {dots + 1, next.image, fcg->p, NULL}}));
  JBUAReturn(op, &fcg->p);
  JBUAReturn(op, &fcg->Ap);
  fcg->p  = next.z;
  fcg->Ap = next.image;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(void *state, JBUAOperator *op, JBUAIterate *iterate, JBUAPreconditioned next, JBUAFate *fate)
{
  JBUAFCG    *fcg       = state;
  Vec         r         = iterate->r;
  PetscScalar before[2] = {0, 0}, after[2] = {0, 0}, beta = 0; /* (z, r), (z, A p); then (A p, p), (A p, the last p) */
  PetscReal   zr, pAp;
  PetscBool   hermitian = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(JBUAVecDots(op, next.z, fcg->steps ? 2 : 1, (Vec[]){r, fcg->Ap}, before));

  /* After a step that has taken nearly all the energy, as that of a penalty does, r is no longer orthogonal to it but for rounding. */
  if (PetscAbsScalar(before[0]) < JBUAEpsilonOf(r) * PetscAbsReal(fcg->zr)) JBUAFCGRestart(fcg, op);

  const PetscBool first = (PetscBool)(fcg->steps == 0);

  if (!first) beta = -before[1] / fcg->pAp;
  PetscCall(Conjugate(fcg, op, next, beta, after));
  zr  = PetscRealPart(before[0]);
  pAp = PetscRealPart(after[0]);

  const PetscReal skew = PetscMax(Share(PetscAbsReal(PetscImaginaryPart(after[0])), PetscAbsScalar(after[0])),
                                  Share(PetscAbsScalar(after[1]), GeometricMean(pAp, fcg->pAp)));

  *fate = JBUA_STEP_NONSYMMETRIC;
  PetscCall(LooksHermitian(op, iterate, skew, &hermitian));
  if (!hermitian) PetscFunctionReturn(PETSC_SUCCESS);
  *fate = JBUA_STEP_USELESS;
  if (!PetscIsNormalReal(zr) || !PetscIsNormalReal(pAp)) PetscFunctionReturn(PETSC_SUCCESS);

  fcg->quotient = (pAp + PetscAbsScalar(beta) * PetscAbsScalar(beta) * fcg->pAp) / zr;
  fcg->drift    = first ? 0 : PetscAbsScalar(before[0] + PetscConj(fcg->alpha) * before[1]) / GeometricMean(zr, fcg->zr);
  fcg->flipped  = (PetscBool)(!first && (zr > 0) != (fcg->zr > 0));
  RecordLanczos(fcg, zr);
  fcg->alpha = PetscConj(before[0]) / pAp;
  fcg->zr    = zr;
  fcg->pAp   = pAp;
  fcg->steps++;
  PetscCall(Move(fcg, op, iterate, fate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAFCGRestart(JBUAFCG *fcg, JBUAOperator *op)
{
  JBUAReturn(op, &fcg->p);
  JBUAReturn(op, &fcg->Ap);
  fcg->steps = 0;
}

static PetscErrorCode Restart(void *state, JBUAOperator *op, const JBUAIterate *iterate)
{
  (void)iterate;
  JBUAFCGRestart(state, op);
  return PETSC_SUCCESS;
}

const JBUARecurrenceOps JBUAFCGOps = {"CG", JBUASourceIsResidual, Step, Restart};

/* Each later step would be too long or too short by (p, r) over the last (z, r), for good. */
PetscErrorCode JBUAFCGResidualChanged(const JBUAFCG *fcg, JBUAOperator *op, Vec x, Vec r)
{
  PetscScalar overlap;

  PetscFunctionBegin;
  if (!fcg->steps) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAVecDots(op, r, 1, &fcg->p, &overlap));
  if (PetscAbsScalar(overlap) < harmless * PetscAbsReal(fcg->zr)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAVecAXPY(x, overlap / fcg->pAp, fcg->p));
  PetscCall(JBUAVecAXPY(r, -overlap / fcg->pAp, fcg->Ap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFCGNarrow(JBUAFCG *fcg, JBUAOperator *op)
{
  PetscFunctionBegin;
  if (fcg->Ap) PetscCall(JBUANarrow(op, &fcg->p));
  if (fcg->Ap) PetscCall(JBUANarrow(op, &fcg->Ap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFCGWiden(JBUAFCG *fcg, JBUAOperator *op)
{
  PetscFunctionBegin;
  PetscCall(JBUAWiden(op, &fcg->p));
  PetscCall(JBUAWiden(op, &fcg->Ap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the eigenvalues in the diagonal, ascending. */
static PetscErrorCode Diagonalise(PetscBLASInt n, PetscReal diagonal[], PetscReal coupling[], PetscBLASInt *info)
{
  PetscBLASInt one = 1;
  PetscReal    unused[1];

  PetscFunctionBegin;
  PetscCallBLAS("LAPACKREALsteqr", LAPACKREALsteqr_("N", &n, diagonal, coupling, unused, &one, unused, info));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFCGRitzValues(const JBUAFCG *fcg, PetscReal *lambda_max, PetscReal *lambda_min)
{
  JBUAFCG      copy = *fcg;
  PetscBLASInt n = (PetscBLASInt)PetscMin(fcg->steps, JBUA_RITZ_STEPS), info = 0;

  PetscFunctionBegin;
  *lambda_max = *lambda_min = 0;
  if (n == 0) PetscFunctionReturn(PETSC_SUCCESS);
  JBUACallUntrapped(Diagonalise(n, copy.diagonal, copy.coupling, &info));
  if (info) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscBool positive = (PetscBool)(copy.diagonal[n - 1] >= -copy.diagonal[0]);

  *lambda_max = copy.diagonal[positive ? n - 1 : 0];
  *lambda_min = copy.diagonal[positive ? 0 : n - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
