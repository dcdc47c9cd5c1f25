/* What a sample of a rank's rows shows of their nodes, and of a flow through them. */
#include "kernel/ordered/tilereader.h"

enum {
  SAMPLES = 64 /* nodes, or a seventeenth of them if that is less */
};

static const double least_fill = 0.6; /* of the tiles: two rows of a stencil fill half of theirs */

static int32_t Stride(int32_t nodes)
{
  return PetscMax(nodes / SAMPLES, 16) | 1;
}

/* Is the diagonal block stored whole? */
static PetscBool IsDense(const JBUACsr *own, int32_t size, int32_t node)
{
  for (int32_t i = node * size; i < (node + 1) * size; i++) {
    const JBUARow  row  = JBUACsrRow(own, i);
    const PetscInt last = JBUARowPlace(row, node * size) + size - 1;

    if (last >= row.length || row.column[last] != (node + 1) * size - 1) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* The cells of a discontinuous method count, even if the zeros of their tiles are not stored. */
static PetscBool HasNodesOf(const JBUACsr *own, int32_t size)
{
  const int32_t nodes   = own->rows % size ? 0 : (int32_t)own->rows / size;
  double        entries = 0, tiles = 0;
  int32_t       votes = 2;

  for (int32_t node = PetscMin(Stride(nodes), nodes) / 2; node < nodes && votes > 0; node += Stride(nodes)) {
    JBUATileReader reader;

    votes += IsDense(own, size, node) ? 1 : -4;
    JBUAOpenNode(own, size, node, &reader);
    for (int32_t r = 0; r < size; r++) entries += (double)reader.row[r].length;
    while (JBUANextTile(&reader, size, NULL) >= 0) tiles++;
  }
  return (PetscBool)(votes > 2 && entries > least_fill * tiles * size * size);
}

int32_t JBUAFindCellSize(const JBUACsr *own)
{
  if (own->block > 1) return own->block <= LARGEST_CELL ? (int32_t)own->block : 1;
  for (int32_t size = LARGEST_CELL; size > 1; size--)
    if (HasNodesOf(own, size)) return size;
  return 1;
}

static double Asymmetry(double a, double b)
{
  return a == b ? 0 : fabs(a - b) / (fabs(a) + fabs(b));
}

static double Diagonal(const JBUACsr *own, int32_t size, int32_t node)
{
  return PetscRealPart(JBUACsrEntry(own, node * size, node * size));
}

/* As a Dirichlet row is, whose column may remain. */
static PetscBool IsLone(const JBUACsr *own, int32_t i)
{
  const JBUARow row = JBUACsrRow(own, i);

  for (PetscInt k = 0; k < row.length; k++)
    if (row.column[k] != i && row.value[k] != (PetscScalar)0) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* A link is one-way only if it is so both as it stands and over the diagonal, which a scaling of the rows does not change. Single entries
   are shares of the diagonal, and tiles are shares of their sum. */
static void ReadNode(const JBUACsr *own, int32_t size, int32_t node, JBUAFlow *flow, double sides[2])
{
  const double   diagonal = Diagonal(own, size, node);
  double         all = 0, one_way = 0, downwind = 0, side[2] = {0, 0};
  JBUATile       tile;
  JBUATileReader reader;

  if (!isnormal(diagonal) || JBUACsrLength(own, node * size) > JBUA_LONG_ROW * size) return;
  JBUAOpenNode(own, size, node, &reader);
  for (int32_t j = JBUANextTile(&reader, size, tile); j >= 0; j = JBUANextTile(&reader, size, tile)) {
    const double in = JBUALinkStrength(size, tile, diagonal), theirs = Diagonal(own, size, j);

    if (j == node || !isnormal(theirs)) continue;
    for (int32_t k = 0; k < size * size; k++) tile[k] = PetscRealPart(JBUACsrEntry(own, j * size + k % size, node * size + k / size));

    const double out = JBUALinkStrength(size, tile, theirs);

    if (out == 0 && own->block <= size && IsLone(own, j * size)) continue;
    all += fabs(in);
    one_way += fabs(in) * PetscMin(Asymmetry(in, out), Asymmetry(in / fabs(diagonal), out / fabs(theirs)));
    side[j > node] += in;
    downwind += fabs(in) * (in < out ? 1 : in == out ? 0.5 : 0);
  }
  if (!isnormal(all)) return;

  const double whole = size == 1 ? fabs(diagonal) : all;

  flow->nodes++;
  flow->one_way += (PetscReal)(one_way / PetscMax(all, whole));
  flow->downwind += (PetscReal)(downwind / whole);
  for (int k = LOWER; k <= UPPER; k++) sides[k] += side[k] / whole;
}

JBUAFlow JBUASampleFlow(const JBUACsr *own)
{
  const int32_t size = JBUAFindCellSize(own), nodes = (int32_t)own->rows / size;
  JBUAFlow      flow     = {.node = size};
  double        sides[2] = {0, 0};

  for (int32_t node = PetscMin(Stride(nodes), nodes) / 2; node < nodes; node += Stride(nodes)) ReadNode(own, size, node, &flow, sides);
  flow.against = (PetscReal)PetscMin(sides[LOWER], sides[UPPER]);
  return flow;
}
