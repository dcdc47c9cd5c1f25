/* With S the residual polynomial of the schedule and C the coarse correction, the cycle leaves the error S (I − factor C A) S. It is
   Hermitian if A is, and definite for any positive factor so long as S amplifies nothing. */
#include "schedule/mutation.h"
#include "kernel/fused.h"

/* The shortcut holds for the sweep and the order of rows that it was made for. */
static PetscErrorCode FusedCycle(JBUASystem *system, const JBUAFused *fused, JBUACoarse *coarse, PetscReal factor)
{
  const JBUAShortcut *shortcut = &coarse->shortcut;

  PetscFunctionBegin;
  PetscCall(JBUACoarsePack(coarse, system));
  if (shortcut->packed != coarse->packed.packed || fused->count > 1 || shortcut->omega != PetscRealPart(fused->sweeps->omega))
    shortcut = NULL;
  PetscCall(JBUAFusedDown(fused, &coarse->packed, shortcut, coarse->rhs));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscCall(JBUACoarseSolve(coarse, system, factor));
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscCall(JBUAFusedUp(fused, &coarse->packed, shortcut, coarse->solution));
  if (!shortcut) system->products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MutateFused(JBUASystem *system, JBUAMutation mutation, Vec r, JBUAMutant *mutant)
{
  static const JBUASweep jacobi   = {1, 0};
  const JBUASchedule    *schedule = mutation.schedule;
  const PetscInt         sweeps   = JBUAMutationSweeps(mutation);

  PetscFunctionBegin;
  PetscCall(JBUABorrowSingle(system, &mutant->z));
  PetscCall(JBUABorrowSingle(system, &mutant->image));

  const JBUAFused fused = {
      system->packed, system->single.dinv, PetscMax(schedule->count, 1), schedule->count ? schedule->sweep : &jacobi, r,
      mutant->z,      mutant->image};

  PetscCall(PetscLogEventBegin(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscCall(mutation.coarse ? FusedCycle(system, &fused, mutation.coarse, mutation.factor) : JBUAFusedSweeps(&fused));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, system->ksp, 0, 0, 0));
  system->sweeps += sweeps;
  system->packed_sweeps += sweeps;
  system->products += sweeps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CorrectAndSweep(JBUASystem *system, JBUAMutation mutation, Vec r, PetscReal scale, Vec z)
{
  Vec left;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &left));
  PetscCall(JBUAResidual(system, r, z, left));
  PetscCall(JBUACoarseCorrect(mutation.coarse, system, mutation.factor, left, z));
  JBUAReturn(system, &left);
  PetscCall(KSP_RemoveNullSpace(system->ksp, z));
  PetscCall(JBUASweeps(system, mutation.schedule, scale, r, PETSC_FALSE, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARunMutation(JBUASystem *system, JBUAMutation mutation, Vec r, PetscReal scale, JBUAMutant *mutant)
{
  PetscFunctionBegin;
  *mutant = (JBUAMutant){NULL, NULL};
  if (JBUAGetSingle(r)) {
    PetscCall(MutateFused(system, mutation, r, mutant));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(system, &mutant->z));
  if (mutation.schedule->count) PetscCall(JBUASweeps(system, mutation.schedule, scale, r, PETSC_TRUE, mutant->z));
  else {
    PetscCall(KSP_PCApply(system->ksp, r, mutant->z));
    system->sweeps++;
  }
  if (mutation.coarse) PetscCall(CorrectAndSweep(system, mutation, r, scale, mutant->z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
