/* The spectrum that a KSP keeps of its iteration matrix, until that changes. */
#include <petsc/private/petscimpl.h>
#include "spectrum/krylov.h"

#define KEY "JBUASpectrum"

static PetscErrorCode Destroy(JBUADestroyArgument argument)
{
  JBUASpectrum s = JBUADestroyedContext(argument);

  PetscFunctionBegin;
  PetscCall(MatDestroy(&s->A));
  PetscCall(MatDestroy(&s->P));
  PetscCall(PCDestroy(&s->pc));
  PetscCall(MatDestroy(&s->P_transposed));
  PetscCall(VecDestroy(&s->left));
  PetscCall(VecDestroy(&s->right));
  PetscCall(PetscFree(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A spectrum that knows nothing yet, in the container that owns it. */
static PetscErrorCode Create(KSP ksp, KSPJBUAMutation mutation, PetscBool transpose, PetscContainer *container, JBUASpectrum *spectrum)
{
  JBUASpectrum s;
  Mat          A, P;

  PetscFunctionBegin;
  PetscCall(PetscNew(&s));
  s->comm      = PetscObjectComm((PetscObject)ksp);
  s->mutation  = mutation;
  s->skew      = 1;
  s->condition = 1;
  PetscCall(KSPGetPC(ksp, &s->pc));
  PetscCall(KSPGetOperators(ksp, &A, &P));
  PetscCall(PetscObjectReference((PetscObject)s->pc));
  if (transpose) {
    PetscCall(MatCreateTranspose(A, &s->A));
    PetscCall(MatTranspose(P, MAT_INITIAL_MATRIX, &s->P));
  } else {
    s->A = A;
    s->P = P;
    PetscCall(PetscObjectReference((PetscObject)s->A));
    PetscCall(PetscObjectReference((PetscObject)s->P));
  }
  PetscCall(PetscContainerCreate(s->comm, container));
  PetscCall(PetscContainerSetPointer(*container, s));
  PetscCall(PetscContainerSetCtxDestroy(*container, Destroy));
  PetscCall(JBUAFingerprint(s, &s->fingerprint));
  PetscCall(PetscObjectStateGet((PetscObject)s->A, &s->state[0]));
  PetscCall(PetscObjectStateGet((PetscObject)s->P, &s->state[1]));
  *spectrum = s;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscMPIInt IsSame(JBUASpectrum a, JBUASpectrum b)
{
  return a->A == b->A && a->P == b->P && a->pc == b->pc && a->mutation == b->mutation && a->state[0] == b->state[0] &&
         a->state[1] == b->state[1] && a->fingerprint == b->fingerprint;
}

PetscErrorCode JBUASpectrumOf(KSP ksp, KSPJBUAMutation mutation, PetscBool transpose, JBUASpectrum *spectrum)
{
  PetscContainer kept, fresh;
  JBUASpectrum   old = NULL;
  PetscMPIInt    same;

  PetscFunctionBegin;
  PetscCall(JBUAStartSlepc());
  PetscCall(Create(ksp, mutation, transpose, &fresh, spectrum));
  PetscCall(PetscObjectQuery((PetscObject)ksp, KEY, (PetscObject *)&kept));
  if (kept) PetscCall(PetscContainerGetPointer(kept, (void **)&old));
  same = old && IsSame(old, *spectrum);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_LAND, (*spectrum)->comm));
  if (same) *spectrum = old;
  else {
    PetscCall(JBUAInspect(*spectrum));
    PetscCall(PetscObjectCompose((PetscObject)ksp, KEY, (PetscObject)fresh));
  }
  PetscCall(PetscContainerDestroy(&fresh));
  PetscFunctionReturn(PETSC_SUCCESS);
}
