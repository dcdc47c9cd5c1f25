/* Decides whether to interchange rows for zeros on the diagonal. */
#include "base/random.h"
#include "cli/problems/structure/diagonal.h"
#include "cli/problems/structure/symmetry.h"
#include "io/interchange/interchange.h"

PetscErrorCode InterchangeFromOptions(Interchange *interchange)
{
  PetscBool wanted, given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-interchange", &wanted, &given));
  if (given) *interchange = wanted ? INTERCHANGE_ALWAYS : INTERCHANGE_NEVER;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In a saddle point [F G; B 0] the rows with a zero on the diagonal have none of each other's columns. Giving them a diagonal would take
   it from rows of F, where it does more good. */
static PetscErrorCode IsSaddlePoint(Mat A, PetscBool *saddle)
{
  PetscScalar *values;
  PetscReal    coupling;
  PetscInt     size;
  Vec          chosen, u, Au;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &u, &Au));
  PetscCall(VecDuplicate(Au, &chosen));
  PetscCall(MatGetDiagonal(A, chosen));
  PetscCall(VecGetLocalSize(chosen, &size));
  PetscCall(VecGetArray(chosen, &values));
  for (PetscInt i = 0; i < size; i++) values[i] = values[i] == (PetscScalar)0;
  PetscCall(VecRestoreArray(chosen, &values));
  PetscCall(JBUAVecSetUniform(u, 0, 0, 1, 2));
  PetscCall(VecPointwiseMult(u, u, chosen));
  PetscCall(MatMult(A, u, Au));
  PetscCall(VecPointwiseMult(Au, Au, chosen));
  PetscCall(VecNorm(Au, NORM_INFINITY, &coupling));
  *saddle = coupling == 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecDestroy(&chosen));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&Au));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiagonalClear(System *system, Interchange interchange, Fault *fault)
{
  Fault     ignored  = {0};
  Symmetry  symmetry = SYMMETRY_NONE;
  PetscBool saddle   = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(InterchangeCountZeros(system->A, &system->zero_diagonals));
  if (!system->zero_diagonals || interchange == INTERCHANGE_NEVER) PetscFunctionReturn(PETSC_SUCCESS);
  if (interchange == INTERCHANGE_IF_IT_HELPS) {
    PetscCall(SymmetryFind(system->A, &symmetry));
    if (symmetry == SYMMETRY_NONE) PetscCall(IsSaddlePoint(system->A, &saddle));
    if (symmetry != SYMMETRY_NONE || saddle) PetscFunctionReturn(PETSC_SUCCESS);
    fault = &ignored; /* a structurally singular matrix stays as it is */
  }
  PetscCall(InterchangeRows(&system->A, &system->B, &system->moved_rows, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
