/* With S the residual polynomial of the schedule and C the coarse correction, the cycle leaves the error S (I − factor C A) S. It is
   Hermitian if A is, and definite for any positive factor so long as S amplifies nothing. */
#include "schedule/mutation.h"
#include "kernel/sweeps/fused.h"

/* The shortcut holds for the sweep and the order of rows that it was made for. */
static PetscErrorCode FusedCycle(JBUASystem *system, const JBUAFused *fused, JBUACoarse *coarse, PetscReal factor)
{
  const JBUAShortcut *shortcut = &coarse->shortcut;
  const PetscBool     batch    = (PetscBool)(JBUAColumnCount(fused->r) > 1);
  const PetscScalar  *solution;
  PetscScalar        *rhs;

  PetscFunctionBegin;
  PetscCall(JBUACoarsePack(coarse, system, JBUAColumnCount(fused->r)));
  if (shortcut->packed != coarse->packed.packed || fused->count > 1 || shortcut->omega != PetscRealPart(fused->sweeps->omega))
    shortcut = NULL;
  PetscCall(batch ? MatDenseGetArrayWrite(coarse->batch_rhs, &rhs) : VecGetArrayWrite(coarse->rhs, &rhs));
  PetscCall(JBUAFusedDown(fused, &coarse->packed, shortcut, rhs));
  PetscCall(batch ? MatDenseRestoreArrayWrite(coarse->batch_rhs, &rhs) : VecRestoreArrayWrite(coarse->rhs, &rhs));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscCall((batch ? JBUACoarseSolveBatch : JBUACoarseSolve)(coarse, system, factor));
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscCall(batch ? MatDenseGetArrayRead(coarse->batch_solution, &solution) : VecGetArrayRead(coarse->solution, &solution));
  PetscCall(JBUAFusedUp(fused, &coarse->packed, shortcut, solution));
  PetscCall(batch ? MatDenseRestoreArrayRead(coarse->batch_solution, &solution) : VecRestoreArrayRead(coarse->solution, &solution));
  if (!shortcut) system->products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MutateFused(JBUASystem *system, JBUAMutation mutation, Vec r, JBUAMutant *mutant)
{
  const JBUASchedule *schedule = mutation.schedule;
  const PetscInt      sweeps   = JBUAMutationSweeps(mutation);

  PetscFunctionBegin;
  PetscCall(JBUABorrowLike(system, r, &mutant->z));
  PetscCall(JBUABorrowLike(system, r, &mutant->image));

  const JBUAFused fused = {system->packed, system->single.dinv, schedule->count, schedule->sweep, r, mutant->z, mutant->image};

  PetscCall(PetscLogEventBegin(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscCall(mutation.coarse ? FusedCycle(system, &fused, mutation.coarse, mutation.factor) : JBUAFusedSweeps(&fused));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, system->ksp, 0, 0, 0));
  system->sweeps += sweeps;
  system->packed_sweeps += (PetscInt64)sweeps * JBUAColumnCount(r);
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
