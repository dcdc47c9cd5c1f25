/* The matching is serial, so rank 0 gathers as little as will do: first only the largest entries of each row, which settle every
   matrix that is dominant by rows, and the whole pattern only if those leave rows unmatched. */
#include "io/interchange/interchange.h"
#include "io/interchange/matching.h"

PetscErrorCode InterchangeCountZeros(Mat A, PetscInt *zeros)
{
  const PetscScalar *values;
  Vec                diagonal;
  PetscInt           rows, mine = 0;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, NULL, &diagonal));
  PetscCall(MatGetDiagonal(A, diagonal));
  PetscCall(VecGetLocalSize(diagonal, &rows));
  PetscCall(VecGetArrayRead(diagonal, &values));
  for (PetscInt i = 0; i < rows; i++) mine += values[i] == 0;
  PetscCall(VecRestoreArrayRead(diagonal, &values));
  PetscCall(VecDestroy(&diagonal));
  PetscCallMPI(MPI_Allreduce(&mine, zeros, 1, MPIU_INT, MPI_SUM, PetscObjectComm((PetscObject)A)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GraphCreate(PetscInt n, PetscInt entries, Graph *graph)
{
  PetscFunctionBegin;
  graph->n = n;
  PetscCall(PetscCalloc3(n + 1, &graph->starts, entries + 1, &graph->columns, entries + 1, &graph->costs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GraphDestroy(Graph *graph)
{
  return PetscFree3(graph->starts, graph->columns, graph->costs);
}

/* Of the larger part, which unlike the modulus cannot overflow, and then of the rest. */
static double LogModulus(PetscScalar value)
{
  const double x = fabs((double)PetscRealPart(value)), y = fabs((double)PetscImaginaryPart(value)), large = fmax(x, y);

  return x > 0 && y > 0 ? log(large) + log(hypot(x / large, y / large)) : log(large);
}

/* This rank's nonzeros, or each row's largest alone. starts holds the length of each row, one place on. */
static PetscErrorCode LocalGraph(Mat A, bool largest_only, Graph *graph, PetscInt *entries)
{
  PetscInt start, end;
  MatInfo  info;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(MatGetInfo(A, MAT_LOCAL, &info));
  PetscCall(GraphCreate(end - start, (PetscInt)info.nz_used, graph));
  *entries = 0;
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;
    double             largest = -HUGE_VAL;

    PetscCall(MatGetRow(A, i, &length, &columns, &values));
    for (PetscInt k = 0; k < length; k++) largest = fmax(largest, LogModulus(values[k]));
    for (PetscInt k = 0; k < length; k++) {
      const double cost = largest - LogModulus(values[k]);

      if (values[k] == 0 || (largest_only && cost > 0)) continue;
      graph->columns[*entries]   = columns[k];
      graph->costs[(*entries)++] = (float)cost;
      graph->starts[i - start + 1]++;
    }
    PetscCall(MatRestoreRow(A, i, &length, &columns, &values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Joins the ranks' arrays on rank 0 or, with scatter, splits that array among them. */
static PetscErrorCode Move(MPI_Comm comm, bool scatter, PetscInt count, MPI_Datatype type, void *part, void *whole)
{
  PetscMPIInt size, mine = (PetscMPIInt)count, *counts, *offsets;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscCalloc2(size, &counts, size, &offsets));
  PetscCallMPI(MPI_Gather(&mine, 1, MPI_INT, counts, 1, MPI_INT, 0, comm));
  for (PetscMPIInt r = 1; r < size; r++) offsets[r] = offsets[r - 1] + counts[r - 1];
  if (scatter) PetscCallMPI(MPI_Scatterv(whole, counts, offsets, type, part, mine, type, 0, comm));
  else PetscCallMPI(MPI_Gatherv(part, mine, type, whole, counts, offsets, type, 0, comm));
  PetscCall(PetscFree2(counts, offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The graph of all rows on rank 0, and an empty one elsewhere or after a fault. */
static PetscErrorCode GatherGraph(Mat A, bool largest_only, Graph *graph, Fault *fault)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)A);
  PetscMPIInt rank;
  Graph       local;
  PetscInt    n, entries = 0;
  PetscInt64  total;
  bool        holder;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(MatGetSize(A, &n, NULL));
  PetscCall(LocalGraph(A, largest_only, &local, &entries));
  total = entries;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPIU_INT64, MPI_SUM, comm));
  if (PetscMax(total, n) >= INT_MAX)
    FaultSet(fault, 0, "too large for row interchange: expected under 2^31 nonzeros, found %" PetscInt64_FMT, total);
  holder = rank == 0 && !FaultFound(fault);
  PetscCall(GraphCreate(holder ? n : 0, holder ? (PetscInt)total : 0, graph));
  if (!FaultFound(fault)) {
    PetscCall(Move(comm, false, local.n, MPIU_INT, local.starts + 1, graph->starts + 1));
    PetscCall(Move(comm, false, entries, MPIU_INT, local.columns, graph->columns));
    PetscCall(Move(comm, false, entries, MPI_FLOAT, local.costs, graph->costs));
  }
  for (PetscInt i = 0; i < graph->n; i++) graph->starts[i + 1] += graph->starts[i];
  PetscCall(GraphDestroy(&local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An empty row or column is the commonest singularity, and the easiest for a user to find. */
static PetscErrorCode CheckNoneEmpty(const Graph *graph, Fault *fault)
{
  bool *used;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(graph->n, &used));
  for (PetscInt k = 0; k < graph->starts[graph->n]; k++) used[graph->columns[k]] = true;
  for (PetscInt i = 0; i < graph->n && !FaultFound(fault); i++) {
    const bool empty_row = graph->starts[i] == graph->starts[i + 1];

    if (empty_row || !used[i])
      FaultSet(fault, 0, "structurally singular: %s %" PetscInt_FMT " has no nonzero", empty_row ? "row" : "column", i + 1);
  }
  PetscCall(PetscFree(used));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets row_of on rank 0, or a fault on every rank. */
static PetscErrorCode Match(Mat A, PetscInt n, PetscInt row_of[], Fault *fault)
{
  MPI_Comm   comm       = PetscObjectComm((PetscObject)A);
  Deficiency deficiency = {0};
  PetscInt   matched    = 0;
  Graph      graph;

  PetscFunctionBegin;
  PetscCall(GatherGraph(A, true, &graph, fault));
  if (graph.n) PetscCall(MatchingStart(&graph, row_of, &matched));
  PetscCall(GraphDestroy(&graph));
  PetscCallMPI(MPI_Bcast(&matched, 1, MPIU_INT, 0, comm));
  if (matched == n || FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(GatherGraph(A, false, &graph, fault));
  if (graph.n) PetscCall(CheckNoneEmpty(&graph, fault));
  if (graph.n && !FaultFound(fault)) PetscCall(MatchingComplete(&graph, row_of, &deficiency));
  PetscCall(GraphDestroy(&graph));
  if (deficiency.rows) {
    FaultSet(fault, 0,
             "structurally singular: %" PetscInt_FMT " rows, row %" PetscInt_FMT " among them, have nonzeros in only %" PetscInt_FMT
             " column%s, so no order of the rows gives a diagonal without zeros",
             deficiency.rows, deficiency.row + 1, deficiency.rows - 1, deficiency.rows == 2 ? "" : "s");
  }
  PetscCall(FaultShare(comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Row i of the new A and B is row sources[i] of the old. */
static PetscErrorCode Permute(IS sources, Mat *A, Mat *B)
{
  IS       identity;
  Mat      PA;
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  PetscCall(ISCreateStride(PetscObjectComm((PetscObject)*A), end - start, start, 1, &identity));
  PetscCall(ISSetPermutation(identity));
  PetscCall(MatPermute(*A, sources, identity, &PA));
  PetscCall(MatDestroy(A));
  *A = PA;
  if (*B) {
    Mat PB;

    PetscCall(MatCreateSubMatrix(*B, sources, NULL, MAT_INITIAL_MATRIX, &PB));
    PetscCall(MatDestroy(B));
    *B = PB;
  }
  PetscCall(ISDestroy(&identity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InterchangeRows(Mat *A, Mat *B, PetscInt *moved, Fault *fault)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)*A);
  PetscMPIInt rank;
  PetscInt    n, start, end, *row_of, *mine;
  IS          sources;

  PetscFunctionBegin;
  *moved = 0;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(MatGetSize(*A, &n, NULL));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  PetscCall(PetscCalloc2(rank == 0 ? n : 0, &row_of, end - start, &mine));
  PetscCall(Match(*A, n, row_of, fault));
  if (!FaultFound(fault)) {
    PetscCall(Move(comm, true, end - start, MPIU_INT, mine, row_of));
    for (PetscInt i = start; i < end; i++) *moved += mine[i - start] != i;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, moved, 1, MPIU_INT, MPI_SUM, comm));
    PetscCall(ISCreateGeneral(comm, end - start, mine, PETSC_USE_POINTER, &sources));
    PetscCall(ISSetPermutation(sources));
    PetscCall(Permute(sources, A, B));
    PetscCall(ISDestroy(&sources));
  }
  PetscCall(PetscFree2(row_of, mine));
  PetscFunctionReturn(PETSC_SUCCESS);
}
