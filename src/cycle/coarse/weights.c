/* Restriction must sum an aggregate's equations so that the fluxes between them cancel. If the host has scaled the rows of a matrix
   that was Hermitian, w_i a_ij = w_j a_ji undoes that. Convection would give such weights too, and wrongly; but it keeps the columns'
   sums near zero, and so is told apart. */
#include "cycle/coarse/coarseimpl.h"

static const PetscReal null_row = 0.01, null_column = 0.1; /* sums that count as zero, relative to the diagonal */
static const PetscReal telling     = 1e-4;                 /* the least a_ij a_ji / (a_ii a_jj) that gives a ratio of weights */
static const PetscReal widely_seen = 0.02;                 /* the share of rows that must show a scaling */

/* Do many rows sum to zero while their columns do not? */
static PetscErrorCode RowsAreScaled(JBUAOperator *op, Mat A, PetscBool *scaled)
{
  const PetscScalar *rows, *columns, *diagonal;
  PetscInt           size, all, count = 0;
  Vec                v, row_sums, column_sums;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, &v));
  PetscCall(JBUABorrow(op, &row_sums));
  PetscCall(JBUABorrow(op, &column_sums));
  PetscCall(VecSet(v, 1));
  PetscCall(MatMult(A, v, row_sums));
  PetscCall(MatMultTranspose(A, v, column_sums));
  op->counts->products += 2;
  PetscCall(MatGetDiagonal(A, v));
  PetscCall(VecGetLocalSize(v, &size));
  PetscCall(VecGetSize(v, &all));
  PetscCall(VecGetArrayRead(v, &diagonal));
  PetscCall(VecGetArrayRead(row_sums, &rows));
  PetscCall(VecGetArrayRead(column_sums, &columns));
  for (PetscInt i = 0; i < size; i++) {
    const PetscReal d = PetscAbsScalar(diagonal[i]);

    count += PetscAbsScalar(rows[i]) < null_row * d && PetscAbsScalar(columns[i]) > null_column * d;
  }
  PetscCall(VecRestoreArrayRead(column_sums, &columns));
  PetscCall(VecRestoreArrayRead(row_sums, &rows));
  PetscCall(VecRestoreArrayRead(v, &diagonal));
  JBUAReturn(op, &v);
  JBUAReturn(op, &row_sums);
  JBUAReturn(op, &column_sums);
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT, MPI_SUM, PetscObjectComm((PetscObject)A)));
  op->counts->reductions++;
  *scaled = (PetscBool)((PetscReal)count > widely_seen * (PetscReal)all);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Spreads the weights breadth-first from the seed over its group. */
static void Spread(const JBUACsr *own, PetscInt seed, PetscInt queue[], const JBUATransfer *P)
{
  PetscReal *weight = P->weight;

  queue[0]     = seed;
  weight[seed] = 1 / PetscRealPart(JBUACsrEntry(own, seed, seed));
  if (!PetscIsNormalReal(weight[seed])) weight[seed] = 1;
  for (PetscInt head = 0, tail = 1; head < tail; head++) {
    const PetscInt    i    = queue[head];
    const PetscScalar a_ii = JBUACsrEntry(own, i, i);
    const JBUARow     row  = JBUACsrRow(own, i);

    for (PetscInt k = 0; k < row.length; k++) {
      const PetscInt j = row.column[k];

      if (P->group[j] != P->group[i] || weight[j] != 0) continue;

      const PetscScalar a_ij = row.value[k], a_ji = JBUACsrEntry(own, j, i), a_jj = JBUACsrEntry(own, j, j);

      if (a_ii == (PetscScalar)0 || a_jj == (PetscScalar)0 || !(PetscAbsScalar(a_ij / a_ii) * PetscAbsScalar(a_ji / a_jj) > telling))
        continue;
      weight[j] = PetscCopysignReal(weight[i] * PetscAbsScalar(a_ij / a_ji), PetscRealPart(a_jj));
      if (weight[j] != 0) queue[tail++] = j;
    }
  }
}

PetscErrorCode JBUAWeighRestriction(JBUAOperator *op, Mat A, JBUAMembers members, JBUATransfer *P)
{
  PetscInt *queue;
  PetscBool scaled = PETSC_FALSE;
  JBUACsr   own, other;

  PetscFunctionBegin;
  PetscCall(RowsAreScaled(op, A, &scaled));
  if (!scaled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACsrGet(A, &own, &other));
  PetscCall(PetscCalloc1(own.rows + 1, &P->weight));
  PetscCall(PetscMalloc1(own.rows, &queue));
  for (PetscInt k = 0; k < members.start[P->groups]; k++)
    if (P->weight[members.row[k]] == 0) Spread(&own, members.row[k], queue, P);
  PetscCall(PetscFree(queue));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
