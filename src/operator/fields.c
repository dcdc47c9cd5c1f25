/* Recognises a saddle point, A = [F Bᵀ; B −C] in any order of its rows, and finds its two fields.

   F is the rows whose diagonal has the usual sign, and the constraints are the others. A sample of those must bear the form out: each is
   linked to F both ways, and eliminating F adds to its diagonal. A row that the host has only negated fails that test. */
#include "operator/operator.h"
#include "kernel/csr/csr.h"
#include "base/matrix.h"
#include "base/shield.h"

enum {
  SAMPLES = 64 /* on a rank */
};

/* Of the rows: fewer constraints are multipliers, which the ordinary cycle takes. And of the sample: so many must fit. */
static const PetscReal fewest_constraints = 0.025, most_misfits = 0.25;

static PetscErrorCode IsNestOfAIJ(Mat A, PetscBool *is)
{
  PetscInt rows = 0, columns = 0;
  Mat    **blocks;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATNEST, is));
  if (*is) PetscCall(MatNestGetSubMats(A, &rows, &columns, &blocks));
  for (PetscInt k = 0; k < rows * columns && *is; k++)
    if (blocks[k / columns][k % columns])
      PetscCall(PetscObjectTypeCompareAny((PetscObject)blocks[k / columns][k % columns], is, MATSEQAIJ, MATMPIAIJ, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAReferenceRows(JBUAOperator *op, Mat *rows)
{
  PetscBool nest, congruent = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(IsNestOfAIJ(op->A, &nest));
  if (nest) PetscCall(JBUAMatConvert(op->A, MATAIJ, rows));
  else PetscCall(JBUAGetEntries(op, rows));
  if (!nest) PetscCall(PetscObjectReference((PetscObject)*rows));
  if (*rows) PetscCall(MatHasCongruentLayouts(*rows, &congruent));
  if (!congruent) PetscCall(MatDestroy(rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The diagonal, times the sign that most of it has. *share is that of the constraints, on all ranks. */
static PetscErrorCode ReadDiagonal(JBUAOperator *op, Mat A, Vec diagonal, PetscReal *share)
{
  const PetscScalar *values;
  PetscInt           size, all, signs[2] = {0, 0};

  PetscFunctionBegin;
  PetscCall(MatGetDiagonal(A, diagonal));
  PetscCall(VecGetLocalSize(diagonal, &size));
  PetscCall(VecGetSize(diagonal, &all));
  PetscCall(VecGetArrayRead(diagonal, &values));
  for (PetscInt i = 0; i < size; i++) signs[0] += PetscRealPart(values[i]) > 0, signs[1] += PetscRealPart(values[i]) < 0;
  PetscCall(VecRestoreArrayRead(diagonal, &values));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, signs, 2, MPIU_INT, MPI_SUM, JBUAComm(op)));
  op->counts->reductions++;
  if (signs[1] > signs[0]) PetscCall(VecScale(diagonal, -1));
  *share = 1 - (PetscReal)PetscMax(signs[0], signs[1]) / (PetscReal)PetscMax(all, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsConstraint(PetscScalar diagonal)
{
  return (PetscBool) !(PetscRealPart(diagonal) > 0);
}

/* Adds 1 to the fits or the misfits. A row says nothing if it is empty, or if F's rows are with other ranks. */
static void Vote(const JBUACsr *own, const PetscScalar diagonal[], PetscInt i, PetscInt votes[2])
{
  const JBUARow row        = JBUACsrRow(own, i);
  PetscScalar   eliminated = 0; /* the diagonal entry of B diag(F)⁻¹Bᵀ */
  PetscBool     linked = PETSC_FALSE, to_constraint = PETSC_FALSE;

  for (PetscInt k = 0; k < row.length; k++) {
    const PetscInt j = row.column[k];

    if (j == i || row.value[k] == (PetscScalar)0) continue;
    if (IsConstraint(diagonal[j])) to_constraint = PETSC_TRUE;
    else eliminated += row.value[k] / diagonal[j] * JBUACsrEntry(own, j, i), linked = PETSC_TRUE;
  }
  if (diagonal[i] != (PetscScalar)0) votes[!(PetscRealPart(eliminated) > 0)] += linked;
  else votes[to_constraint || eliminated == (PetscScalar)0] += linked || to_constraint;
}

/* The caller frees the list, in which the rows of F come first. Each field ascends. */
static PetscErrorCode ListRows(Vec diagonal, PetscInt first, PetscInt counts[2], PetscInt *rows[])
{
  const PetscScalar *values;
  PetscInt           size, count = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(diagonal, &size));
  PetscCall(PetscMalloc1(size + 1, rows));
  PetscCall(VecGetArrayRead(diagonal, &values));
  for (int field = 0; field < 2; field++) {
    for (PetscInt i = 0; i < size; i++)
      if (IsConstraint(values[i]) == (PetscBool)field) (*rows)[count++] = first + i;
    counts[field] = count - (field ? counts[0] : 0);
  }
  PetscCall(VecRestoreArrayRead(diagonal, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleConstraints(JBUAOperator *op, Mat A, Vec diagonal, PetscBool *fit)
{
  const PetscScalar *values;
  PetscInt           counts[2], votes[2] = {0, 0}, *rows;
  JBUACsr            own, other;

  PetscFunctionBegin;
  PetscCall(ListRows(diagonal, 0, counts, &rows));
  PetscCall(JBUACsrGet(A, &own, &other));
  PetscCall(VecGetArrayRead(diagonal, &values));
  for (PetscInt k = 0; k < counts[1]; k += counts[1] / SAMPLES | 1) Vote(&own, values, rows[counts[0] + k], votes);
  PetscCall(VecRestoreArrayRead(diagonal, &values));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCall(PetscFree(rows));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, votes, 2, MPIU_INT, MPI_SUM, JBUAComm(op)));
  op->counts->reductions++;
  *fit = (PetscBool)((PetscReal)votes[1] <= most_misfits * (PetscReal)(votes[0] + votes[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recognise(JBUAOperator *op, PetscBool *saddle_point)
{
  PetscReal share = 0;
  Mat       A;
  Vec       diagonal;

  PetscFunctionBegin;
  PetscCall(JBUAReferenceRows(op, &A));
  if (!A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &diagonal));
  PetscCall(ReadDiagonal(op, A, diagonal, &share));
  if (share > fewest_constraints && share < 1) PetscCall(SampleConstraints(op, A, diagonal, saddle_point));
  JBUAReturn(op, &diagonal);
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The facts are of P's diagonal, which may hold a mass matrix where A has zeros. */
PetscErrorCode JBUAIsSaddlePoint(JBUAOperator *op, PetscBool *saddle_point)
{
  PetscFunctionBegin;
  *saddle_point = PETSC_FALSE;
  if (op->facts.jacobi && (op->facts.zero_in_equation >= 0 || op->facts.mixed_signs || op->A != op->P))
    JBUACallUntrapped(Recognise(op, saddle_point));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACreateFields(JBUAOperator *op, Mat A, IS fields[2])
{
  PetscInt  first, counts[2], *rows;
  PetscReal share;
  Vec       diagonal;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, &diagonal));
  PetscCall(ReadDiagonal(op, A, diagonal, &share));
  PetscCall(MatGetOwnershipRange(A, &first, NULL));
  PetscCall(ListRows(diagonal, first, counts, &rows));
  JBUAReturn(op, &diagonal);
  for (int field = 0; field < 2; field++)
    PetscCall(ISCreateGeneral(JBUAComm(op), counts[field], rows + (field ? counts[0] : 0), PETSC_COPY_VALUES, fields + field));
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
