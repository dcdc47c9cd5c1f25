/* Chooses the modes. Where the host gives none, a sample of rows shows whether constants are near-null, and for nodes of what size. */
#include "cycle/coarse/coarseimpl.h"

enum {
  SAMPLES = 256,
  GUESSES = 6 /* the largest node that is tried unasked */
};

/* What A may leave of the constants, relative to the diagonal. A guess at the node needs better evidence. */
static const PetscReal near_null = 0.1, surely_null = 0.01;

static const PetscReal widely_missed = 0.02; /* the share of rows on which given modes must miss a constant for it to be added */

/* PETSc takes vectors of any length for a near-null space. */
PetscErrorCode JBUACheckModes(MatNullSpace modes, Mat A)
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

/* The part of the component's constant that lies in the span of the modes, which are orthonormal: share[m] times each. */
static PetscErrorCode ProjectConstants(MatNullSpace given, PetscInt block, PetscInt rows, PetscScalar share[][JBUA_MAX_WIDTH],
                                       PetscInt *count, const PetscScalar *values[])
{
  const Vec *vectors;

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(given, NULL, count, &vectors));
  *count = PetscMin(*count, JBUA_MAX_WIDTH);
  for (PetscInt m = 0; m < *count; m++) {
    PetscCall(VecGetArrayRead(vectors[m], values + m));
    for (PetscInt i = 0; i < rows; i += block)
      for (PetscInt c = 0; c < block; c++) share[c][m] += PetscConj(values[m][i + c]);
  }
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, share, GUESSES * JBUA_MAX_WIDTH, MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)given)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A constant is added if the modes miss it on rows that bear it out. They may well be zero on Dirichlet rows. */
static PetscErrorCode AddMissingConstants(MatNullSpace given, const JBUACsr *own, const JBUACsr *other, JBUAModes *modes)
{
  const PetscInt     block = modes->block;
  const PetscScalar *values[JBUA_MAX_WIDTH];
  const Vec         *vectors;
  PetscScalar        share[GUESSES][JBUA_MAX_WIDTH] = {{0}};
  PetscReal          votes[GUESSES]                 = {0};
  PetscInt           count;
  PetscBool          constant;

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(given, &constant, NULL, &vectors));
  if (constant || block > GUESSES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProjectConstants(given, block, own->rows, share, &count, values));
  for (PetscInt node = 0; node < own->rows / block; node += own->rows / SAMPLES | 1) {
    for (PetscInt c = 0, i = node * block; c < block; c++, i++) {
      const PetscReal remainder = Remainder(own, other, i, block);
      PetscScalar     missed    = 1;

      for (PetscInt m = 0; m < count; m++) missed -= share[c][m] * values[m][i];
      if (remainder >= 0 && remainder < near_null) votes[c] += (PetscAbsScalar(missed) > near_null ? 1 : 0) - widely_missed;
    }
  }
  for (PetscInt m = 0; m < count; m++) PetscCall(VecRestoreArrayRead(vectors[m], values + m));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, votes, GUESSES, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)given)));
  for (PetscInt c = 0; c < block; c++) modes->added |= (uint32_t)(votes[c] > 0) << c;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The block size stands if the constants of its components are near-null, or if modes are given. Else the largest guess that fits. */
PetscErrorCode JBUAChooseModes(const JBUAOperator *op, Mat A, JBUAModes *modes)
{
  PetscReal votes[1 + GUESSES] = {0}; /* for the matrix's own block size, and then for each guess */
  PetscBool borne_out;
  JBUACsr   own, other;

  PetscFunctionBegin;
  *modes = (JBUAModes){.given = (PetscBool)(op->modes != NULL)};
  if (modes->given) PetscCall(JBUACheckModes(op->modes, A));
  PetscCall(MatGetBlockSize(A, &modes->block));
  PetscCall(JBUACsrGet(A, &own, &other));
  if (modes->block > 1) votes[0] = Vote(&own, &other, modes->block, near_null);
  for (PetscInt block = 1; block <= GUESSES && !(modes->given && modes->block > 1); block++)
    votes[block] = Vote(&own, &other, block, block > 1 ? surely_null : near_null);
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, votes, 1 + GUESSES, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)A)));
  borne_out = (PetscBool)(votes[0] > 0);
  for (PetscInt block = GUESSES; block > 0 && !borne_out; block--)
    if (votes[block] > 0) modes->block = block, borne_out = PETSC_TRUE;
  modes->plausible = (PetscBool)(modes->given || borne_out);
  if (modes->given && borne_out) PetscCall(AddMissingConstants(op->modes, &own, &other, modes));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
