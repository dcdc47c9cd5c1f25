/* What the Cholesky factor of a matrix's symmetric pattern would hold and cost. PETSc's symbolic factorisations allocate it to find out. */
#include "kernel/csr/csr.h"

/* On a mesh whose widest separator has s rows, the factor has s² entries for that, and about so many times log₂ s for each row. Its
   columns differ so much in length that it takes so many times the multiply-adds that equal ones would. */
static const PetscReal entries_a_level = 3, unevenness = 2;

/* The widest level of a breadth-first search is about a separator. A long row would join all levels, and is eliminated last anyway. */
static PetscErrorCode FindWidth(const JBUACsr *own, PetscInt *width)
{
  PetscInt  *queue, tail = 0;
  PetscBool *seen;

  PetscFunctionBegin;
  *width = 0;
  PetscCall(PetscCalloc2(own->rows, &queue, own->rows, &seen));
  for (PetscInt seed = 0, head = 0; seed < own->rows; seed++) {
    if (!seen[seed]) seen[queue[tail++] = seed] = PETSC_TRUE;
    for (PetscInt level_end = tail; head < tail; head++) {
      if (head == level_end) *width = PetscMax(*width, tail - head), level_end = tail;
      if (JBUACsrLength(own, queue[head]) > JBUA_LONG_ROW) continue;

      const JBUARow row = JBUACsrRow(own, queue[head]);

      for (PetscInt k = 0; k < row.length; k++)
        if (!seen[row.column[k]]) seen[queue[tail++] = row.column[k]] = PETSC_TRUE;
    }
  }
  PetscCall(PetscFree2(queue, seen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only on a mesh is the width a guide, and there it is at most a few times the rows to the power 2/3. */
PetscErrorCode JBUAForetellFill(Mat A, PetscReal *entries, PetscReal *eliminations)
{
  PetscReal sums[2];
  PetscInt  width;
  JBUACsr   own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  PetscCall(FindWidth(&own, &width));

  const PetscReal separator = PetscMin((PetscReal)width, PetscSqr(PetscCbrtReal((PetscReal)own.rows)));

  sums[0] = PetscMax(PetscSqr(separator) + entries_a_level * (PetscReal)own.rows * PetscLog2Real(separator + 1),
                     (PetscReal)JBUACsrCount(&own) / 2);
  sums[1] = unevenness * PetscSqr(sums[0]) / (PetscReal)PetscMax(own.rows, 1);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)A)));
  *entries      = sums[0];
  *eliminations = sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Row k of the factor is the union of the paths up the elimination tree from the earlier neighbours of row order[k] (Liu, 1990). */
static PetscErrorCode Eliminate(PetscInt rows, const PetscInt start[], const PetscInt columns[], const PetscInt order[], PetscReal most,
                                PetscReal sums[2])
{
  PetscInt *place, *parent, *visit, *count;

  PetscFunctionBegin;
  PetscCall(PetscCalloc4(rows, &place, rows, &parent, rows, &visit, rows, &count));
  for (PetscInt k = 0; k < rows; k++) place[order[k]] = k;
  for (PetscInt k = 0; k < rows && sums[0] < most; k++) {
    PetscInt64 entries = 1, eliminations = 0;

    parent[k] = -1;
    visit[k]  = k;
    for (PetscInt entry = start[order[k]]; entry < start[order[k] + 1]; entry++) {
      for (PetscInt j = place[columns[entry]]; j < k && visit[j] != k; j = parent[j]) {
        if (parent[j] < 0) parent[j] = k;
        visit[j] = k;
        entries++;
        eliminations += ++count[j];
      }
    }
    sums[0] += (PetscReal)entries;
    sums[1] += (PetscReal)eliminations;
  }
  PetscCall(PetscFree4(place, parent, visit, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountSequential(Mat A, PetscReal most, PetscReal sums[2])
{
  const PetscInt *start, *columns, *order;
  PetscInt        rows;
  PetscBool       done;
  IS              by_rows, by_columns;

  PetscFunctionBegin;
  PetscCall(MatGetOrdering(A, PetscDefined(HAVE_SUITESPARSE) ? MATORDERINGAMD : MATORDERINGND, &by_rows, &by_columns));
  PetscCall(ISGetIndices(by_rows, &order));
  PetscCall(MatSetOption(A, MAT_USE_INODES, PETSC_FALSE)); /* the pattern is wanted by rows */
  PetscCall(MatGetRowIJ(A, 0, PETSC_TRUE, PETSC_FALSE, &rows, &start, &columns, &done));
  PetscCall(Eliminate(rows, start, columns, order, most, sums));
  PetscCall(MatRestoreRowIJ(A, 0, PETSC_TRUE, PETSC_FALSE, &rows, &start, &columns, &done));
  PetscCall(ISRestoreIndices(by_rows, &order));
  PetscCall(ISDestroy(&by_rows));
  PetscCall(ISDestroy(&by_columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACountFill(Mat A, PetscReal most, PetscReal *entries, PetscReal *eliminations)
{
  MPI_Comm    comm    = PetscObjectComm((PetscObject)A);
  PetscReal   sums[2] = {0, 0};
  PetscMPIInt rank, ranks;
  PetscInt    rows;
  Mat         copy, *whole = &copy;
  IS          all;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(MatGetSize(A, &rows, NULL));
  PetscCall(JBUACopyRows(A, NULL, NULL, &copy));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, rank ? 0 : rows, 0, 1, &all));
  if (ranks > 1) PetscCall(MatCreateSubMatrices(copy, 1, &all, &all, MAT_INITIAL_MATRIX, &whole));
  if (rank == 0) PetscCall(CountSequential(whole[0], most, sums));
  if (ranks > 1) PetscCall(MatDestroySubMatrices(1, &whole));
  PetscCall(MatDestroy(&copy));
  PetscCall(ISDestroy(&all));
  PetscCallMPI(MPI_Bcast(sums, 2, MPIU_REAL, 0, comm));
  *entries      = sums[0];
  *eliminations = sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
