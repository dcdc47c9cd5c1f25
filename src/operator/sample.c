/* What a sample of the rows shows of the matrix, in one reduction. */
#include "operator/operator.h"
#include "base/random.h"
#include "base/shield.h"

enum {
  ROWS  = 4096, /* sampled on a rank, or a ninth of them if that is less: with fewer, chance would reach the share `some` */
  NODES = 64    /* likewise, for each size of node */
};

/* Of a row's diagonal entry. Single precision cannot see a weak link beside it, and anything below a faint one is rounding. */
static const PetscReal weak = 1e-6, faint = 1e-14;

/* Shares of the sampled rows: with weak links; and with a zero diagonal, or of nodes that are coupled, if they are more than a few. */
static const PetscReal some = 0.002, many = 0.05;

static const PetscReal nearly_zero = 0.02; /* the sum of a row, over its diagonal entry */

/* Sums over the ranks. */
enum {
  ENTRIES,
  TILED,
  ON_DIAGONALS,
  IN_SCALAR_TILES,
  SCALAR_TILES,
  SAMPLED,
  HOLLOW,
  WEAK,
  BALANCED,
  FLOW_NODES,
  ONE_WAY,
  CELL,       /* its rows, times the entries */
  NODE_VOTES, /* for each size, and then as many for its coupling */
  COUPLED = NODE_VOTES + JBUA_LARGEST_NODE + 1,
  SUMS    = COUPLED + JBUA_LARGEST_NODE + 1
};

/* The largest of a row's entries in the columns of one node, from entry k on. */
static PetscScalar Strongest(JBUARow row, PetscInt k, PetscInt node)
{
  PetscScalar strongest = 0;

  for (PetscInt j = k; j < PetscMin(k + node, row.length); j++)
    if (PetscAbsScalar(row.value[j]) > PetscAbsScalar(strongest)) strongest = row.value[j];
  return strongest;
}

/* A weak link matters where nothing else holds the row: its entries sum to zero. It opposes the diagonal, whereas an entry that is small by
   chance has either sign, so those of the other sign count against it. In a dense tile such entries are common, and the largest speaks for
   all. */
static void ReadRow(const JBUACsr *own, const JBUACsr *other, PetscInt i, PetscInt node, PetscReal sums[])
{
  const PetscScalar diagonal = JBUACsrEntry(own, i, i);
  PetscScalar       sum      = 0;
  PetscInt          votes    = 0;

  sums[SAMPLED]++;
  if (diagonal == (PetscScalar)0 || PetscIsInfOrNanScalar(diagonal)) return;

  const PetscReal   size = PetscAbsScalar(diagonal);
  const PetscScalar turn = -PetscConj(diagonal) / size;

  for (int part = 0; part < 2; part++) {
    const JBUARow row = JBUACsrRow(part ? other : own, i);

    for (PetscInt k = 0; k < row.length; k++) sum += row.value[k];
    for (PetscInt k = 0; k < row.length; k += node) {
      const PetscReal link = PetscRealPart(turn * Strongest(row, k, node));

      if (PetscAbsReal(link) < weak * size && PetscAbsReal(link) > faint * size) votes += link > 0 ? 1 : -2;
    }
  }
  sums[BALANCED] += PetscAbsScalar(sum) < nearly_zero * size;
  if (PetscAbsScalar(sum) < weak * size) sums[WEAK] += PetscClipInterval(votes, -2, 1);
}

static PetscBool ShareColumns(const JBUACsr *own, PetscInt first, PetscInt size)
{
  const PetscInt length = JBUACsrLength(own, first);

  for (PetscInt i = first + 1; i < first + size; i++)
    if (JBUACsrLength(own, i) != length ||
        memcmp(own->column + own->start[i], own->column + own->start[first], length * sizeof(PetscInt)) != 0)
      return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Do two of the node's unknowns weigh more in each other's equations than in their own? In a definite matrix they cannot. */
static PetscBool IsCoupled(const JBUACsr *own, PetscInt first, PetscInt size)
{
  for (PetscInt i = first; i < first + size; i++)
    for (PetscInt j = first; j < i; j++)
      if (PetscSqrtReal(PetscAbsScalar(JBUACsrEntry(own, i, j))) * PetscSqrtReal(PetscAbsScalar(JBUACsrEntry(own, j, i))) >
          PetscSqrtReal(PetscAbsScalar(JBUACsrEntry(own, i, i))) * PetscSqrtReal(PetscAbsScalar(JBUACsrEntry(own, j, j))))
        return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Without a block size, nodes are runs of rows with the same columns. A rank whose rows are not whole nodes has a veto. */
static void ReadNodes(const JBUACsr *own, PetscInt block, PetscInt size, PetscReal sums[])
{
  const PetscInt nodes = own->rows / size, stride = PetscMax(nodes / NODES, 8) | 1;

  if (own->rows % size || (block > 1 && size != block)) sums[NODE_VOTES + size] = -PetscSqrtReal(PETSC_MAX_REAL);
  for (PetscInt node = 0; node < nodes && sums[NODE_VOTES + size] > -NODES / 8.0; node += stride) {
    const PetscBool is_node = (PetscBool)(block > 1 || ShareColumns(own, node * size, size));

    sums[NODE_VOTES + size] += is_node ? 1 : -1;
    if (is_node) sums[COUPLED + size] += (IsCoupled(own, node * size, size) ? 1 : 0) - many;
  }
}

static void ReadLayout(const JBUACsr *own, PetscInt node, PetscReal sums[])
{
  const JBUAScalarTiles scalar = JBUAFindScalarTiles(own);

  if (scalar.size > 1) sums[IN_SCALAR_TILES] = sums[ENTRIES], sums[SCALAR_TILES] = sums[ENTRIES] / scalar.stored;
  else if (node > 2) sums[TILED] = sums[ENTRIES];
  else if (JBUAIsStencil(own)) sums[ON_DIAGONALS] = sums[ENTRIES];
}

/* Draws one of so many rows from the first on, since a fixed stride could fall in step with interleaved fields and meet no constraint. */
static PetscBool DrawsHollowRow(const JBUACsr *own, const JBUACsr *other, PetscInt first, PetscInt count)
{
  const PetscInt i = first + PetscMin((PetscInt)JBUAUniform(0, 0, (uint64_t)first, 0, (PetscReal)count), count - 1);

  return (PetscBool)(JBUACsrEntry(own, i, i) == (PetscScalar)0 && JBUACsrLength(own, i) + JBUACsrLength(other, i) > 1);
}

static PetscErrorCode ReadRows(Mat A, PetscInt block, PetscReal sums[])
{
  PetscBool congruent;
  JBUACsr   own, other;

  PetscFunctionBegin;
  PetscCall(MatHasCongruentLayouts(A, &congruent));
  PetscCall(JBUACsrGet(A, &own, &other));

  const PetscInt node = JBUAFindNodeSize(&own), stride = PetscMax(own.rows / ROWS, 8) | 1;

  ReadLayout(&own, node, sums);
  for (PetscInt i = 0; i < own.rows && congruent; i += stride) {
    ReadRow(&own, &other, i, node, sums);
    sums[HOLLOW] += DrawsHollowRow(&own, &other, i, PetscMin(stride, own.rows - i));
  }
  for (PetscInt size = 2; size <= JBUA_LARGEST_NODE && congruent; size++) ReadNodes(&own, block, size, sums);
  if (congruent) {
    const JBUAFlow flow = JBUASampleFlow(&own);

    sums[FLOW_NODES] = flow.nodes;
    sums[ONE_WAY]    = flow.one_way;
    sums[CELL]       = (PetscReal)flow.node * sums[ENTRIES];
  }
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An SBAIJ matrix counts one triangle. Of it and of SELL only the block size is read. */
static PetscErrorCode Read(Mat A, PetscReal sums[])
{
  PetscBool readable, triangle, sliced;
  PetscInt  block;
  MatInfo   info = {0};

  PetscFunctionBegin;
  PetscCall(JBUAHasCsr(A, &readable));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &triangle, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &sliced, MATSEQSELL, MATMPISELL, ""));
  if (!readable && !triangle && !sliced) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetInfo(A, MAT_LOCAL, &info));
  PetscCall(MatGetBlockSize(A, &block));
  sums[ENTRIES] = (PetscReal)info.nz_used * (triangle ? 2 : 1);
  if (readable) JBUACallUntrapped(ReadRows(A, block, sums));
  else if (block > 1 && block <= JBUA_LARGEST_NODE) {
    sums[NODE_VOTES + block] = 1;
    sums[TILED]              = block > 2 ? sums[ENTRIES] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASampleRows(JBUAOperator *op, JBUASample *sample)
{
  PetscReal sums[SUMS] = {0};
  Mat       A          = JBUASourceOfEntries(op);

  PetscFunctionBegin;
  if (A) PetscCall(Read(A, sums));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPIU_SUM, JBUAComm(op)));
  op->counts->reductions++;
  *sample = (JBUASample){
      .entries         = sums[ENTRIES],
      .tiled           = sums[TILED] / PetscMax(sums[ENTRIES], 1),
      .on_diagonals    = sums[ON_DIAGONALS] / PetscMax(sums[ENTRIES], 1),
      .in_scalar_tiles = sums[IN_SCALAR_TILES] / PetscMax(sums[ENTRIES], 1),
      .scalar_tiles    = sums[SCALAR_TILES] / PetscMax(sums[ENTRIES], 1),
      .node            = 1,
      .flow            = sums[ONE_WAY] / PetscMax(sums[FLOW_NODES], 1),
      .cell            = PetscMax(sums[CELL] / PetscMax(sums[ENTRIES], 1), 1),
      .balanced        = (PetscBool)(sums[BALANCED] >= sums[SAMPLED] * 2 / 3),
      .weak_links      = (PetscBool)(sums[WEAK] > some * sums[SAMPLED]),
      .hollow          = (PetscBool)(A && (sums[SAMPLED] > 0 ? sums[HOLLOW] > many / 2 * sums[SAMPLED] : op->facts.zero_in_equation >= 0))};
  for (PetscInt size = 2; size <= JBUA_LARGEST_NODE; size++)
    if (sums[NODE_VOTES + size] > 0) sample->node = size;
  sample->coupled_nodes = (PetscBool)(sums[COUPLED + sample->node] > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
