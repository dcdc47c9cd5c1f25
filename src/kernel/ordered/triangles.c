/* Creates, fills and describes the packed triangles. */
#include "kernel/ordered/trianglesimpl.h"
#include "base/shield.h"

/* A new order is dear, and costs locality. It must promise to leave at most this share of the links that a sweep meets too early, and to
   save so much of a row's weight. */
static const PetscReal most_left = 0.35, least_saving = 0.05;

/* The best ω is about 1 + l u at first order (Young, 1971). With factors that are limited row by row, twice that excess does better. */
static const PetscReal boldness = 2, boldest = 1.4;

static PetscBool CallsForDownwind(JBUATriangleFormat format, JBUAFlow flow)
{
  return (PetscBool)(!format.hermitian && !format.host_order && flow.downwind < most_left * flow.against &&
                     flow.against - flow.downwind > least_saving * flow.nodes);
}

/* The sequence of the sweep, or NULL for the host's. */
static PetscErrorCode CreateSequence(JBUATriangles *t, const JBUACsr *own, const JBUATriangles *mirror, int32_t *sequence[])
{
  const JBUAFlow flow =
      mirror || t->format.hermitian ? (JBUAFlow){.node = mirror ? mirror->node : JBUAFindCellSize(own)} : JBUASampleFlow(own);

  PetscFunctionBegin;
  t->node     = (int32_t)flow.node;
  t->nodes    = (int32_t)own->rows / t->node;
  t->downwind = mirror ? mirror->downwind : CallsForDownwind(t->format, flow);
  *sequence   = NULL;
  if (t->downwind) PetscCall(PetscMalloc1(t->nodes, sequence));
  if (t->downwind && !mirror) PetscCall(JBUAOrderDownwind(own, t->node, *sequence));
  for (int32_t k = 0, next = 0; t->downwind && mirror && next < t->nodes; k++)
    if (mirror->order[k] >= 0) (*sequence)[next++] = mirror->order[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Arrange(JBUATriangles *t, const JBUACsr *own, const JBUATriangles *mirror)
{
  int32_t *sequence;

  PetscFunctionBegin;
  PetscCall(CreateSequence(t, own, mirror, &sequence));
  t->arena.chunk_size = (size_t)own->rows * (4 * sizeof(int32_t) + 3 * t->kernels->size + 2 * sizeof(double) * t->node) + 16 * LINE;
  PetscCall(JBUAArenaTake(&t->arena, t->nodes * sizeof(int32_t), LINE, &t->position));
  if (t->node == 1 && own->block == 1) PetscCall(JBUAOrderByLevels(t, own, sequence));
  if (!t->terms) {
    t->length = (int32_t)own->rows;
    PetscCall(JBUAArenaTake(&t->arena, t->nodes * sizeof(int32_t), LINE, &t->order));
    for (int32_t k = 0; k < t->nodes; k++) t->order[k] = sequence ? sequence[k] : k;
  }
  for (int32_t k = 0; k < t->length / t->node; k++)
    if (t->order[k] >= 0) t->position[t->order[k]] = k;
  PetscCall(PetscFree(sequence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeValues(JBUATriangles *t, size_t count, void **values)
{
  PetscFunctionBegin;
  PetscCall(JBUAArenaTake(&t->arena, (count + ORDERED_SPARE) * t->kernels->size, LINE, values));
  PetscCall(PetscMemzero((char *)*values + count * t->kernels->size, ORDERED_SPARE * t->kernels->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The room that the triangles do not need lies between them, and is never touched. */
static PetscErrorCode Allocate(JBUATriangles *t, const JBUACsr *own)
{
  const size_t blocks = (size_t)own->rows * t->node * sizeof(double);
  size_t       values, words;

  PetscFunctionBegin;
  PetscCall(JBUAArenaTake(&t->arena, blocks, LINE, &t->left));
  if (t->format.hermitian) PetscCall(JBUAArenaTake(&t->arena, blocks, LINE, &t->right));
  else PetscCall(TakeValues(t, (size_t)t->length, &t->limit));
  PetscCall(TakeValues(t, (size_t)t->length, &t->work));
  if (t->terms) JBUAFindRoomForSlices(t, &values, &words);
  else JBUAFindRoomForTiles(t, own, &values, &words);
  t->arena.chunk_size = values * t->kernels->size + words * sizeof(uint32_t) + 4 * LINE;
  PetscCall(TakeValues(t, values, &t->room.values));
  PetscCall(JBUAArenaTake(&t->arena, words * sizeof(uint32_t), LINE, &t->room.index));
  t->end = (JBUATriangle){(char *)t->room.values + values * t->kernels->size, t->room.index + words};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LayOut(JBUATriangles *t, Mat A, const JBUATriangles *mirror)
{
  JBUACsr own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  t->entries = (PetscLogDouble)(JBUACsrCount(&own) + JBUACsrCount(&other));
  PetscCall(Arrange(t, &own, mirror));
  PetscCall(Allocate(t, &own));
  PetscCall(JBUABorderCreate(t, A, &other));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATrianglesCreate(Mat A, JBUATriangleFormat format, const JBUATriangles *mirror, JBUATriangles **triangles)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(triangles));
  **triangles = (JBUATriangles){.kernels = JBUAKernelsFor(format.simd, format.single), .format = format, .against = -1};
  PetscCall(PetscCommDuplicate(PetscObjectComm((PetscObject)A), &(*triangles)->comm, NULL));
  JBUACallUntrapped(LayOut(*triangles, A, mirror));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CopyLimits(JBUATriangles *t, const JBUATriangles *mirror)
{
  const size_t bytes = t->node * t->kernels->size;

  for (int32_t i = 0; i < t->nodes; i++)
    memcpy((char *)t->limit + t->position[i] * bytes, (const char *)mirror->limit + mirror->position[i] * bytes, bytes);
}

/* New values may have turned the flow, or have brought one. */
static PetscBool IsStale(JBUATriangles *t, const JBUACsr *own, JBUABalance balance)
{
  const PetscReal against = (PetscReal)PetscMax(PetscMin(balance.lower, balance.upper), 0) / (PetscReal)PetscMax(t->nodes, 1);

  if (t->against < 0) t->against = against;
  return (PetscBool)(against > t->against + least_saving && CallsForDownwind(t->format, JBUASampleFlow(own)));
}

/* The sum of l u. Where it is far above what the means of l and u give, the rows are no diffusion or transport, as in a mass matrix. */
static double Coupling(const JBUATriangles *t, JBUABalance balance)
{
  return PetscMin(balance.product, PetscMax(balance.lower, 0) * PetscMax(balance.upper, 0) / PetscMax(t->nodes, 1));
}

static PetscErrorCode Fill(JBUATriangles *t, Mat A, const JBUATriangles *mirror, JBUATriangleFacts *facts)
{
  JBUABalance balance = {0, 0, 0};
  PetscBool   singular;
  JBUACsr     own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  singular = (PetscBool)!JBUAInvertPivots(t, &own);
  if (!singular && t->terms) PetscCall(JBUAFillSlices(t, &own, &balance));
  if (!singular && !t->terms) JBUAFillTiles(t, &own, &balance);
  if (!singular && mirror && t->limit) CopyLimits(t, mirror);
  JBUABorderFill(t, &other);

  double sums[] = {singular || !isfinite(balance.lower + balance.upper), t->downwind, !mirror && IsStale(t, &own, balance),
                   Coupling(t, balance), t->nodes};

  PetscCall(JBUACsrRestore(&own, &other));
  PetscCall(PetscLogFlops(t->entries * t->node * 2));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, sums, 5, MPI_DOUBLE, MPI_SUM, t->comm));
  *facts = (JBUATriangleFacts){(PetscBool)(sums[0] > 0), (PetscBool)(sums[1] > 0), (PetscBool)(sums[2] > 0),
                               PetscMin(1 + boldness * (PetscReal)(sums[3] / PetscMax(sums[4], 1)), boldest)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATrianglesFill(JBUATriangles *t, Mat A, const JBUATriangles *mirror, JBUATriangleFacts *facts)
{
  PetscFunctionBegin;
  JBUACallUntrapped(Fill(t, A, mirror, facts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATrianglesDestroy(JBUATriangles **triangles)
{
  PetscFunctionBegin;
  if (!*triangles) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorderDestroy(&(*triangles)->border));
  PetscCall(JBUAArenaFree(&(*triangles)->arena));
  PetscCall(PetscCommDestroy(&(*triangles)->comm));
  PetscCall(PetscFree(*triangles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt JBUASplitLength(const JBUATriangles *t)
{
  return t->length;
}

/* Of this rank's part. */
PetscErrorCode JBUATrianglesDescribe(const JBUATriangles *t, size_t size, char text[])
{
  const double slots = (double)((char *)t->end.values - (char *)t->room.values - t->unused) / (double)t->kernels->size + t->length;
  char         layout[64];

  PetscFunctionBegin;
  if (t->terms) PetscCall(PetscSNPrintf(layout, sizeof(layout), "slices by levels, %.2f slots an entry", slots / PetscMax(t->entries, 1)));
  else if (t->node > 1) PetscCall(PetscSNPrintf(layout, sizeof(layout), "tiles of %d by %d", (int)t->node, (int)t->node));
  else PetscCall(PetscStrncpy(layout, "single rows", sizeof(layout)));
  PetscCall(PetscSNPrintf(text, size, "%s; triangles in %s, as %s", t->kernels->name, t->downwind ? "downwind order" : "the given order",
                          layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}
