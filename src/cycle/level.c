/* Makes a KSP or a PC of type jbua that serves another, and hands it what it inherits. */
#include "cycle/level.h"

static const char key[] = "JBUANextLevel";

PetscErrorCode JBUAQueryNextLevel(PetscObject object, const JBUANextLevel *level[])
{
  PetscContainer container;

  PetscFunctionBegin;
  *level = NULL;
  PetscCall(PetscObjectQuery(object, key, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, (void **)level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attach(PetscObject object, JBUANextLevel *level)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PetscContainerCreate(PetscObjectComm(object), &container));
  PetscCall(PetscContainerSetPointer(container, level));
  PetscCall(PetscObjectCompose(object, key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It has another type first, so that it is created anew. */
PetscErrorCode JBUAMakeLevelPC(PC pc, JBUANextLevel level)
{
  PetscFunctionBegin;
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(Attach((PetscObject)pc, &level));
  PetscCall(PCSetType(pc, PCJBUA));
  PetscCall(PetscObjectCompose((PetscObject)pc, key, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMakeLevelKSP(KSP ksp, JBUANextLevel level, PetscReal tolerance, PetscInt generations)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(Attach((PetscObject)ksp, &level));
  PetscCall(KSPSetType(ksp, KSPJBUA));
  PetscCall(PetscObjectCompose((PetscObject)ksp, key, NULL));
  PetscCall(KSPSetTolerances(ksp, tolerance, 0, 1 / PETSC_MACHINE_EPSILON, generations));
  PetscCall(KSPConvergedDefaultSetConvergedMaxits(ksp, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
