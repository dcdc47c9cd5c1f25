/* Flexible CG. Its dot products also show, for free, whether A is Hermitian and where its spectrum ends. */
#include "krylov/fcg.h"
#include "kernel/vectors/multivec.h"
#include <petscblaslapack.h>
#include "base/shield.h"

static const PetscReal single_skew = 1e-2; /* the same as JBUA_SKEW_TOLERANCE, for vectors in single precision */

static PetscReal GeometricMean(PetscReal a, PetscReal b)
{
  return PetscSqrtReal(PetscAbsReal(a)) * PetscSqrtReal(PetscAbsReal(b));
}

/* Along a direction of very low energy, rounding alone gives a skew part of up to ε κ. Noise tells that from a true one. */
static PetscErrorCode LooksHermitian(JBUASystem *system, PetscReal skew, PetscBool single, PetscBool *hermitian)
{
  PetscFunctionBegin;
  *hermitian = (PetscBool) !(skew > PetscMax(single ? single_skew : JBUA_SKEW_TOLERANCE, system->tolerated_skew));
  if (!*hermitian && (single || skew < (PetscReal)0.01)) PetscCall(JBUAIsHermitian(system, hermitian));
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
static PetscErrorCode Move(const JBUAFCG *fcg, JBUASystem *system, PetscReal limit, Vec x, Vec r, JBUANorms *norms, JBUAFate *fate)
{
  JBUANorms moved = {0, 0};

  PetscFunctionBegin;
  PetscCall(x ? JBUAVecMAXPYNorms(system, r, 1, (PetscScalar[]){-fcg->alpha}, (Vec[]){fcg->Ap}, &moved, NULL, NULL)
              : JBUAVecAXPY(r, -fcg->alpha, fcg->Ap));
  *fate = moved.scaled <= limit ? JBUA_MUTANT_KEPT : JBUA_MUTANT_USELESS;
  if (*fate == JBUA_MUTANT_USELESS)
    PetscCall(JBUAGetSingle(r) ? JBUAReplaceResidual(system, NULL) : JBUAResidual(system, system->ksp->vec_rhs, x, r));
  else if (x) {
    PetscCall(JBUAVecAXPY(x, fcg->alpha, fcg->p));
    *norms = moved;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* p = z + β ancestor, so that (p, A ancestor) = 0. A p follows from the image likewise, or else by a product. Then its dot products with
   p and the ancestor, if there is one. */
static PetscErrorCode Conjugate(JBUAFCG *fcg, JBUASystem *system, JBUAMutant mutant, PetscScalar beta, PetscScalar dots[2])
{
  const PetscInt  ancestors = fcg->steps > 0;
  const PetscBool fused     = (PetscBool)(mutant.image != NULL);
  const JBUATerm  terms[2]  = {{mutant.z, &beta, fcg->p}, {mutant.image, &beta, fcg->Ap}};

  PetscFunctionBegin;
  if (!fused && ancestors) PetscCall(JBUAVecPass(1, terms, 0, NULL));
  if (!fused) JBUAReturn(system, &fcg->Ap);
  PetscCall(JBUAFindImage(system, &mutant));
  PetscCall(JBUAVecPassCounted(system, fused ? 2 * ancestors : 0, terms, 1 + ancestors,
                               (JBUADot[]){{dots, mutant.image, mutant.z, NULL}, {dots + 1, mutant.image, fcg->p, NULL}}));
  JBUAReturn(system, &fcg->p);
  JBUAReturn(system, &fcg->Ap);
  fcg->p  = mutant.z;
  fcg->Ap = mutant.image;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFCGStep(JBUAFCG *fcg, JBUASystem *system, JBUAMutant mutant, PetscReal limit, Vec x, Vec r, JBUANorms *norms,
                           JBUAFate *fate)
{
  const PetscBool single    = (PetscBool)(JBUAGetSingle(r) != NULL);
  PetscScalar     before[2] = {0, 0}, after[2] = {0, 0}, beta = 0; /* (z, r), (z, A p); then (A p, p), (A p, ancestor) */
  PetscReal       zr, pAp;
  PetscBool       hermitian = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(JBUAVecDots(system, mutant.z, fcg->steps ? 2 : 1, (Vec[]){r, fcg->Ap}, before));

  /* After a step that has taken nearly all the energy, as that of a penalty does, r is no longer orthogonal to it but for rounding. */
  if (PetscAbsScalar(before[0]) < JBUAEpsilonOf(r) * PetscAbsReal(fcg->zr)) JBUAFCGRestart(fcg, system);

  const PetscBool first = (PetscBool)(fcg->steps == 0);

  if (!first) beta = -before[1] / fcg->pAp;
  PetscCall(Conjugate(fcg, system, mutant, beta, after));
  zr  = PetscRealPart(before[0]);
  pAp = PetscRealPart(after[0]);

  *fate     = JBUA_MUTANT_NONSYMMETRIC;
  fcg->skew = PetscMax(Share(PetscAbsReal(PetscImaginaryPart(after[0])), PetscAbsScalar(after[0])),
                       Share(PetscAbsScalar(after[1]), GeometricMean(pAp, fcg->pAp)));
  PetscCall(LooksHermitian(system, fcg->skew, single, &hermitian));
  if (!hermitian) PetscFunctionReturn(PETSC_SUCCESS);
  *fate = JBUA_MUTANT_USELESS;
  if (!PetscIsNormalReal(zr) || !PetscIsNormalReal(pAp)) PetscFunctionReturn(PETSC_SUCCESS);

  fcg->quotient = (pAp + PetscAbsScalar(beta) * PetscAbsScalar(beta) * fcg->pAp) / zr;
  fcg->drift    = first ? 0 : PetscAbsScalar(before[0] + PetscConj(fcg->alpha) * before[1]) / GeometricMean(zr, fcg->zr);
  fcg->flipped  = (PetscBool)(!first && (zr > 0) != (fcg->zr > 0));
  fcg->square   = zr + (first ? 0 : PetscSqr(PetscAbsScalar(beta)) * fcg->square);
  RecordLanczos(fcg, zr);
  fcg->alpha = PetscConj(before[0]) / pAp;
  fcg->zr    = zr;
  fcg->pAp   = pAp;
  fcg->steps++;
  PetscCall(Move(fcg, system, limit, x, r, norms, fate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAFCGRestart(JBUAFCG *fcg, JBUASystem *system)
{
  JBUAReturn(system, &fcg->p);
  JBUAReturn(system, &fcg->Ap);
  fcg->steps = 0;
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

PetscErrorCode JBUAFCGRitzValues(const JBUAFCG *fcg, PetscReal *far, PetscReal *near)
{
  JBUAFCG      copy = *fcg;
  PetscBLASInt n = (PetscBLASInt)PetscMin(fcg->steps, JBUA_RITZ_STEPS), info = 0;

  PetscFunctionBegin;
  *far = *near = 0;
  if (n == 0) PetscFunctionReturn(PETSC_SUCCESS);
  JBUACallUntrapped(Diagonalise(n, copy.diagonal, copy.coupling, &info));
  if (info) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscBool positive = (PetscBool)(copy.diagonal[n - 1] >= -copy.diagonal[0]);

  *far  = copy.diagonal[positive ? n - 1 : 0];
  *near = copy.diagonal[positive ? 0 : n - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The couplings tend to the logarithmic capacity of the spectrum, which for an interval is a quarter of its length. The first depends on
   the right-hand side alone. */
PetscReal JBUAFCGCapacity(const JBUAFCG *fcg)
{
  const PetscInt count = PetscMin(fcg->steps, JBUA_RITZ_STEPS) - 2;
  PetscReal      sum   = 0;

  for (PetscInt k = 1; k <= count; k++) sum += PetscLogReal(PetscMax(fcg->coupling[k], PETSC_MACHINE_EPSILON));
  return count > 0 ? PetscExpReal(sum / (PetscReal)count) : 0;
}
