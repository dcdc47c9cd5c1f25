/* Chooses the modes. Where the host gives none, a sample of rows shows whether constants are near-null, and for nodes of what size. */
#include "cycle/coarse/coarseimpl.h"

enum {
  SAMPLES = 256,
  GUESSES = 6 /* the largest node that is tried unasked */
};

/* What A may leave of the constants, relative to the diagonal. A guess at the node needs better evidence. */
static const PetscReal near_null = 0.1, surely_null = 0.01;

/* PETSc takes vectors of any length for a near-null space. */
static PetscErrorCode CheckLengths(MatNullSpace modes, Mat A)
{
  const Vec *vectors;
  PetscInt   count, rows, length;
  int        misfit = 0;

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(modes, NULL, &count, &vectors));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  for (PetscInt m = 0; m < count; m++) {
    PetscCall(VecGetLocalSize(vectors[m], &length));
    if (length != rows) misfit = 1;
  }
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &misfit, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  PetscCheck(!misfit, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_SIZ,
             "The vectors of the near-null space must have as many rows as the matrix, on each rank: make them with MatCreateVecs()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Σ over the components of |the row's sum in that component|, over the diagonal entry. Negative for a row that says nothing. */
static PetscReal Remainder(const JBUACsr *own, const JBUACsr *other, PetscInt i, PetscInt block)
{
  const JBUARow   near = JBUACsrRow(own, i), far = JBUACsrRow(other, i);
  const PetscReal diagonal  = PetscAbsScalar(JBUACsrEntry(own, i, i));
  PetscReal       remainder = 0, magnitudes = 0;

  for (PetscInt component = 0; component < block; component++) {
    PetscScalar sum = 0;

    for (PetscInt k = 0; k < near.length; k++)
      if (near.column[k] % block == component) sum += near.value[k], magnitudes += PetscAbsScalar(near.value[k]);
    for (PetscInt k = 0; k < far.length; k++)
      if (other->global[far.column[k]] % block == component) sum += far.value[k], magnitudes += PetscAbsScalar(far.value[k]);
    remainder += PetscAbsScalar(sum);
  }
  return diagonal > 0 && magnitudes > (1 + near_null) * diagonal ? remainder / diagonal : -1;
}

/* The sampled rows that bear the constants out, less those that do not. A rank whose rows are not whole nodes has a veto. */
static PetscReal Vote(const JBUACsr *own, const JBUACsr *other, PetscInt block, PetscReal tolerance)
{
  const PetscInt stride = own->rows / SAMPLES | 1;
  PetscInt       votes  = 0;

  if (own->rows % block) return -PetscSqrtReal(PETSC_MAX_REAL);
  for (PetscInt i = 0; i < own->rows; i += stride) {
    const PetscReal remainder = Remainder(own, other, i, block);

    if (remainder >= 0) votes += remainder < tolerance ? 1 : -1;
  }
  return (PetscReal)votes * (PetscReal)stride;
}

PetscErrorCode JBUAChooseModes(const JBUAOperator *op, Mat A, JBUAModes *modes)
{
  PetscReal votes[1 + GUESSES]; /* for the matrix's own block size, and then for each guess */
  JBUACsr   own, other;

  PetscFunctionBegin;
  modes->given = (PetscBool)(op->modes != NULL);
  if (modes->given) PetscCall(CheckLengths(op->modes, A));
  PetscCall(MatGetBlockSize(A, &modes->block));
  modes->plausible = PETSC_TRUE;
  if (modes->given && modes->block > 1) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(JBUACsrGet(A, &own, &other));
  votes[0] = modes->block > 1 ? Vote(&own, &other, modes->block, near_null) : 0;
  for (PetscInt block = 1; block <= GUESSES; block++) votes[block] = Vote(&own, &other, block, block > 1 ? surely_null : near_null);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, votes, 1 + GUESSES, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)A)));
  if (votes[0] > 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt block = GUESSES; block > 0; block--) {
    if (!(votes[block] > 0)) continue;
    modes->block = block;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  modes->plausible = modes->given;
  PetscFunctionReturn(PETSC_SUCCESS);
}
