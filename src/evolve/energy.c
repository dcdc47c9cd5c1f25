/* Recombination in the energy norm. Its dot products also show, for free, whether A is Hermitian and where its spectrum ends. */
#include "evolve/energy.h"
#include "kernel/multivec.h"
#include <petscblaslapack.h>

/* Relative to the energies of two steps. Rounding gives at most ε √κ, and a smaller skew part does not slow the method. */
static const PetscReal skew_tolerance = PetscDefined(USE_REAL_SINGLE) ? 1e-2 : 1e-5;

static PetscReal GeometricMean(PetscReal a, PetscReal b)
{
  return PetscSqrtReal(PetscAbsReal(a)) * PetscSqrtReal(PetscAbsReal(b));
}

static void RecordLanczos(JBUAEnergy *energy, PetscReal zr)
{
  const PetscInt k = energy->steps;

  if (k >= JBUA_RITZ_STEPS) return;
  energy->diagonal[k] = energy->quotient;
  if (k > 0) energy->coupling[k - 1] = PetscSqrtReal(PetscAbsReal(zr / energy->zr)) / PetscAbsScalar(energy->alpha);
}

/* r −= α A p, and x += α p if the residual bears it. */
static PetscErrorCode Move(const JBUAEnergy *energy, JBUASystem *system, PetscReal limit, Vec x, Vec r, PetscReal *norm, JBUAFate *fate)
{
  PetscReal moved = 0;

  PetscFunctionBegin;
  PetscCall(x ? JBUAVecAXPYNorm(system, r, -energy->alpha, energy->Ap, &moved) : JBUAVecAXPY(r, -energy->alpha, energy->Ap));
  *fate = moved <= limit ? JBUA_MUTANT_KEPT : JBUA_MUTANT_USELESS;
  if (*fate == JBUA_MUTANT_USELESS) PetscCall(JBUAResidual(system, x, r));
  else if (x) {
    PetscCall(JBUAVecAXPY(x, energy->alpha, energy->p));
    *norm = moved;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEnergyStep(JBUAEnergy *energy, JBUASystem *system, Vec *z, PetscReal limit, Vec x, Vec r, PetscReal *norm,
                              JBUAFate *fate)
{
  const PetscBool first     = (PetscBool)(energy->steps == 0);
  Vec             ancestor  = energy->p;
  PetscScalar     before[2] = {0, 0}, after[2] = {0, 0}, beta = 0; /* (z, r), (z, A p); then (A p, p), (A p, ancestor) */
  PetscReal       zr, pAp;

  PetscFunctionBegin;
  if (!energy->Ap) PetscCall(JBUABorrow(system, &energy->Ap));
  PetscCall(JBUAVecDots(system, *z, first ? 1 : 2, (Vec[]){r, energy->Ap}, before));
  if (!first) {
    beta = -before[1] / energy->pAp;
    PetscCall(JBUAVecAXPY(*z, beta, ancestor)); /* now (z, A ancestor) = 0 */
  }
  energy->p = *z;
  *z        = NULL;
  PetscCall(JBUAMult(system, energy->p, energy->Ap));
  PetscCall(JBUAVecDots(system, energy->Ap, first ? 1 : 2, (Vec[]){energy->p, ancestor}, after));
  JBUAReturn(system, &ancestor);
  zr  = PetscRealPart(before[0]);
  pAp = PetscRealPart(after[0]);

  *fate = JBUA_MUTANT_NONSYMMETRIC;
  if (PetscAbsReal(PetscImaginaryPart(after[0])) > skew_tolerance * PetscAbsReal(pAp)) PetscFunctionReturn(PETSC_SUCCESS);
  if (PetscAbsScalar(after[1]) > skew_tolerance * GeometricMean(pAp, energy->pAp)) PetscFunctionReturn(PETSC_SUCCESS);
  *fate = JBUA_MUTANT_USELESS;
  if (!PetscIsNormalReal(zr) || !PetscIsNormalReal(pAp)) PetscFunctionReturn(PETSC_SUCCESS);

  energy->quotient = (pAp + PetscAbsScalar(beta) * PetscAbsScalar(beta) * energy->pAp) / zr;
  energy->drift    = first ? 0 : PetscAbsScalar(before[0] + PetscConj(energy->alpha) * before[1]) / GeometricMean(zr, energy->zr);
  energy->flipped  = (PetscBool)(!first && (zr > 0) != (energy->zr > 0));
  RecordLanczos(energy, zr);
  energy->alpha = PetscConj(before[0]) / pAp;
  energy->zr    = zr;
  energy->pAp   = pAp;
  energy->steps++;
  PetscCall(Move(energy, system, limit, x, r, norm, fate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAEnergyRestart(JBUAEnergy *energy, JBUASystem *system)
{
  JBUAReturn(system, &energy->p);
  JBUAReturn(system, &energy->Ap);
  energy->steps = 0;
}

PetscErrorCode JBUAEnergyRitzValues(const JBUAEnergy *energy, PetscReal *far, PetscReal *near)
{
  JBUAEnergy   copy = *energy;
  PetscBLASInt n = (PetscBLASInt)PetscMin(energy->steps, JBUA_RITZ_STEPS), one = 1, info;
  PetscReal    unused[1];

  PetscFunctionBegin;
  *far = *near = 0;
  if (n == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  PetscCallBLAS("LAPACKREALsteqr", LAPACKREALsteqr_("N", &n, copy.diagonal, copy.coupling, unused, &one, unused, &info));
  PetscCall(PetscFPTrapPop());
  if (info) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscBool positive = (PetscBool)(copy.diagonal[n - 1] >= -copy.diagonal[0]);

  *far  = copy.diagonal[positive ? n - 1 : 0];
  *near = copy.diagonal[positive ? 0 : n - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
