/* The spectrum that a KSP keeps of its iteration matrix, until that changes. */
#include <petsc/private/petscimpl.h>
#include "spectrum/solvers/krylov.h"
#include "base/shield.h"

#define KEY "JBUASpectrum"

#define DENSE_FIRST 256

static PetscErrorCode Destroy(JBUADestroyArgument argument)
{
  JBUASpectrum s = JBUADestroyedContext(argument);

  PetscFunctionBegin;
  PetscCall(MatDestroy(&s->A));
  PetscCall(MatDestroy(&s->P));
  PetscCall(PCDestroy(&s->pc));
  PetscCall(MatDestroy(&s->P_transposed));
  PetscCall(MatDestroy(&s->structure.balanced));
  PetscCall(MatDestroy(&s->structure.transposed));
  for (int i = 0; i < 2; i++) PetscCall(MatNullSpaceDestroy(&s->attached[i]));
  for (int form = 0; form < JBUA_FORMS; form++) PetscCall(JBUABasisDestroy(&s->null[form]));
  PetscCall(VecDestroy(&s->left));
  PetscCall(VecDestroy(&s->right));
  PetscCall(PetscFree(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeOperators(KSP ksp, PetscBool transpose, JBUASpectrum s)
{
  PetscBool eisenstat;
  Mat       A, P;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &s->pc));
  PetscCall(PetscObjectReference((PetscObject)s->pc));
  PetscCall(KSPGetOperators(ksp, &A, &P));
  s->P = P;
  JBUACallUnviewed(transpose ? MatTranspose(P, MAT_INITIAL_MATRIX, &s->P) : PetscObjectReference((PetscObject)P));
  s->A = A == P ? s->P : A;
  JBUACallUnviewed(transpose && A != P ? MatCreateTranspose(A, &s->A) : PetscObjectReference((PetscObject)s->A));

  PetscCall(MatGetNullSpace(A, &s->attached[0]));
  PetscCall(MatGetTransposeNullSpace(A, &s->attached[1]));
  for (int i = 0; i < 2; i++) PetscCall(PetscObjectReference((PetscObject)s->attached[i]));
  PetscCall(PetscObjectTypeCompare((PetscObject)s->pc, PCEISENSTAT, &eisenstat));
  if (eisenstat && A == P) PetscCall(PCEisenstatGetOmega(s->pc, &s->eisenstat)); /* during a solve, A is its shell */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A spectrum that knows nothing yet, in the container that owns it. */
static PetscErrorCode Create(KSP ksp, KSPJBUAMutation mutation, PetscBool transpose, PetscContainer *container, JBUASpectrum *spectrum)
{
  JBUASpectrum s;

  PetscFunctionBegin;
  PetscCall(PetscNew(&s));
  s->comm        = PetscObjectComm((PetscObject)ksp);
  s->mutation    = mutation;
  s->skew        = 1;
  s->condition   = 1;
  s->dense_first = DENSE_FIRST;
  PetscCall(TakeOperators(ksp, transpose, s));
  PetscCall(PetscContainerCreate(s->comm, container));
  PetscCall(PetscContainerSetPointer(*container, s));
  PetscCall(PetscContainerSetCtxDestroy(*container, Destroy));
  PetscCall(JBUAGain(s, JBUA_FORM_ERROR, &s->fingerprint));
  PetscCall(PetscObjectStateGet((PetscObject)s->A, &s->state[0]));
  PetscCall(PetscObjectStateGet((PetscObject)s->P, &s->state[1]));
  *spectrum = s;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscMPIInt IsSame(JBUASpectrum a, JBUASpectrum b)
{
  return a->A == b->A && a->P == b->P && a->pc == b->pc && a->mutation == b->mutation && a->state[0] == b->state[0] &&
         a->state[1] == b->state[1] && a->fingerprint == b->fingerprint && a->attached[0] == b->attached[0] &&
         a->attached[1] == b->attached[1];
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
