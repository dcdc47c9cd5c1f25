/* Keeps a rung's set-up for new values: the coarse matrix with its solver, the split, or the rescue. The ladder decides for how long. */
#include "method/accelerated/accelerated.h"

/* Only a loop pays for the copy. A x is taken to be b: what is left of the residual can only pass for drift. */
PetscErrorCode JBUAKeepWitness(JBUAAccelerated *method)
{
  const JBUAPlan plan    = JBUAPlanOf(method);
  KSP            ksp     = method->solve->ksp;
  JBUAWitness   *witness = &method->witness;

  PetscFunctionBegin;
  if (plan.lagged || witness->revision == method->op->revision) PetscFunctionReturn(PETSC_SUCCESS);
  if (JBUAIsLocal(plan.rung) || !method->run.tried || !method->strategy.ledger.inherited || method->solve->settings->work)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!witness->x) PetscCall(VecDuplicate(ksp->vec_sol, &witness->x));
  PetscCall(VecCopy(ksp->vec_sol, witness->x));
  PetscCall(JBUAVecDots(method->op, ksp->vec_rhs, 1, &witness->x, &witness->energy));
  if (PetscIsNormalScalar(witness->energy)) witness->revision = method->op->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor by which the witness's energy has risen or fallen, or PETSC_MAX_REAL if that is not known. */
static PetscErrorCode MeasureDrift(JBUAAccelerated *method, PetscReal *drift)
{
  JBUAWitness *witness = &method->witness;
  PetscScalar  energy;
  Vec          image;

  PetscFunctionBegin;
  *drift = PETSC_MAX_REAL;
  if (!witness->revision) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(method->op, &image));
  PetscCall(JBUAMultUnprojected(method->op, witness->x, image));
  PetscCall(JBUAVecDots(method->op, image, 1, &witness->x, &energy));
  JBUAReturn(method->op, &image);
  if (PetscIsNormalScalar(energy))
    *drift = 1 + PetscAbsScalar(energy - witness->energy) / PetscMin(PetscAbsScalar(energy), PetscAbsScalar(witness->energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAOfferLag(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;
  PetscReal     drift;

  PetscFunctionBegin;
  if (JBUAIsLocal(JBUAPlanOf(method).rung)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeasureDrift(method, &drift));
  JBUALedgerLag(&strategy->ledger, &strategy->traits, drift);
  strategy->lags = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool JBUAMayLag(const JBUAAccelerated *method)
{
  const JBUARung    rung       = method->strategy.ledger.lag.rung;
  const JBUACoarse *coarse     = &method->cycle.coarse;
  const PetscBool   transposed = method->op->transposed;

  if (!method->strategy.lags || method->strategy.traits.ready[rung]) return PETSC_FALSE;
  if (JBUAIsRescue(rung)) return JBUARescueHolds(&method->rescue, rung, transposed);
  if (rung == JBUA_RUNG_SPLIT) return JBUASaddleHolds(&method->saddle, transposed);
  return (PetscBool)(coarse->formed && coarse->plan.careful == (rung == JBUA_RUNG_CAREFUL));
}
