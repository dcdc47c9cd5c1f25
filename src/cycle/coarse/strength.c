/* Lists the strong links of each node, in one pass over the rank's rows. Each row is judged by itself, so its scale does not matter. */
#include "cycle/coarse/coarseimpl.h"

static const PetscReal surely_strong = 0.7;  /* of a node's heaviest link */
static const PetscReal cancelling    = 1.2;  /* the weight that an entry of the other sign cancels, over its own */
static const PetscReal dominant      = 0.05; /* a row whose other entries sum to less of its diagonal is left to the sweeps */

typedef struct {
  JBUACsr    own, other;
  PetscInt   block;
  PetscReal *weight; /* of each link of one node */
  PetscInt  *place;  /* of each node among those links, or −1 */
} Reader;

/* The diagonal entry, or 0 if the row is left out. */
static inline PetscScalar Pivot(PetscInt i, JBUARow own, JBUARow other)
{
  PetscInt  place = -1;
  PetscReal sum   = 0;

  for (PetscInt k = 0; k < own.length; k++) {
    place = own.column[k] == i ? k : place;
    sum += PetscAbsScalar(own.value[k]);
  }
  for (PetscInt k = 0; k < other.length; k++) sum += PetscAbsScalar(other.value[k]);
  return place >= 0 && sum > (1 + dominant) * PetscAbsScalar(own.value[place]) ? own.value[place] : 0;
}

/* For a node of one row with the constant for its mode. Only an entry that opposes the diagonal makes neighbours alike, and one that
   agrees with it cancels such an entry of its size, as in a discontinuous Galerkin penalty or a stretched element. */
static PetscInt RowLinks(const Reader *reader, PetscInt i, PetscInt link[], PetscBool left_out[])
{
  const JBUARow     own = JBUACsrRow(&reader->own, i), other = JBUACsrRow(&reader->other, i);
  const PetscScalar pivot = Pivot(i, own, other);
  PetscReal         most = 0, least = 0, next_least = 0; /* the least is the diagonal's */
  PetscInt          count = 0;

  left_out[i] = (PetscBool)(pivot == (PetscScalar)0);
  if (left_out[i]) return 0;

  const PetscScalar turn = -PetscConj(pivot) / PetscAbsScalar(pivot);

  __builtin_prefetch(own.value + 256);
  __builtin_prefetch(own.column + 256);
  for (PetscInt k = 0; k < own.length; k++) {
    const PetscReal weight = PetscRealPart(turn * own.value[k]), higher = weight > least ? weight : least;

    most       = weight > most ? weight : most;
    next_least = higher < next_least ? higher : next_least;
    least      = least < weight ? least : weight;
  }
  for (PetscInt k = 0; k < other.length; k++) most = PetscMax(most, PetscRealPart(turn * other.value[k]));

  const PetscReal threshold = PetscClipInterval(-cancelling * next_least, JBUA_STRONG_LINK * most, surely_strong * most);

  for (PetscInt k = 0; k < own.length; k++) {
    link[count] = own.column[k];
    count += PetscRealPart(turn * own.value[k]) > threshold;
  }
  return count;
}

/* Adds a row to the count links of its node so far. A link's weight is the sum of its block of |D⁻¹A|. */
static inline __attribute__((always_inline)) PetscInt AddRow(const Reader *reader, PetscInt block, JBUARow own, PetscReal shrink,
                                                             PetscInt count, PetscInt link[])
{
  for (PetscInt k = 0; k < own.length;) {
    const PetscInt node   = own.column[k] / block;
    PetscReal      weight = PetscAbsScalar(own.value[k++]);

    __builtin_prefetch(own.value + k + 256);
    for (; k < own.length && own.column[k] / block == node; k++) weight += PetscAbsScalar(own.value[k]);
    if (reader->place[node] < 0) {
      link[count]           = node;
      reader->weight[count] = 0;
      reader->place[node]   = count++;
    }
    reader->weight[reader->place[node]] += shrink * weight;
  }
  return count;
}

static PetscInt NodeLinks(const Reader *reader, PetscInt node, PetscInt link[], PetscBool left_out[])
{
  const PetscInt block = reader->block;
  PetscInt       count = 0, kept = 0;
  PetscReal      most = 0;

  for (PetscInt i = node * block; i < (node + 1) * block; i++) {
    const JBUARow   row   = JBUACsrRow(&reader->own, i);
    const PetscReal pivot = PetscAbsScalar(Pivot(i, row, JBUACsrRow(&reader->other, i)));

    left_out[i] = (PetscBool)(pivot == 0);
    if (pivot != 0)
      count = block == 3 ? AddRow(reader, 3, row, 1 / pivot, count, link) : AddRow(reader, block, row, 1 / pivot, count, link);
  }
  if (count) reader->weight[reader->place[node]] = 0;
  for (PetscInt k = 0; k < count; k++) {
    most                   = PetscMax(most, reader->weight[k]);
    reader->place[link[k]] = -1;
  }
  for (PetscInt k = 0; k < count; k++) {
    link[kept] = link[k];
    kept += reader->weight[k] > JBUA_STRONG_LINK * most;
  }
  return kept;
}

PetscErrorCode JBUALinksCreate(Mat A, JBUAModes modes, JBUALinks *links)
{
  const PetscBool by_rows = (PetscBool)(modes.block == 1 && (!modes.given || modes.added));
  Reader          reader  = {.block = modes.block};
  PetscInt        nodes, count = 0;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &reader.own, &reader.other));
  links->nodes = nodes = reader.own.rows / modes.block;
  PetscCall(PetscMalloc2(by_rows ? 0 : nodes, &reader.weight, by_rows ? 0 : nodes, &reader.place));

  const size_t numbers = (size_t)nodes + 2 + JBUACsrCount(&reader.own);

  PetscCall(JBUAPagesAllocate(numbers * sizeof(PetscInt) + (size_t)reader.own.rows * sizeof(PetscBool), &links->pages));
  links->start    = links->pages.memory;
  links->link     = links->start + nodes + 1;
  links->left_out = (PetscBool *)(links->start + numbers);
  for (PetscInt node = 0; node < nodes && !by_rows; node++) reader.place[node] = -1;
  for (PetscInt node = 0; node < nodes; node++) {
    links->start[node] = count;
    count += by_rows ? RowLinks(&reader, node, links->link + count, links->left_out)
                     : NodeLinks(&reader, node, links->link + count, links->left_out);
    if (count - links->start[node] > JBUA_LONG_ROW)
      PetscCall(PetscIntSortSemiOrdered(count - links->start[node], links->link + links->start[node]));
  }
  links->start[nodes] = count;
  PetscCall(PetscFree2(reader.weight, reader.place));
  PetscCall(JBUACsrRestore(&reader.own, &reader.other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUALinksDestroy(JBUALinks *links)
{
  PetscFunctionBegin;
  PetscCall(JBUAPagesFree(links->pages));
  PetscFunctionReturn(PETSC_SUCCESS);
}
