/* Diffusion on an irregular 3-D mesh, with u = 0 around it.

   Each cell of a cube holds one vertex, anywhere in it, with a reach of its own. Two vertices are joined when their reaches
   overlap, which gives rows of about 15 entries, as tetrahedra do, and of widely varying length. The vertices are numbered as an
   octree mesher would: patch by patch, and in no order within a patch. Those numbered beyond the last row are boundary. */
#include "cli/problems/builtin/generators.h"
#include "base/random.h"

#define PATCH 8 /* cells along a patch's side */
#define REACH 2 /* cells between the farthest neighbours */

typedef struct {
  PetscInt    rows;
  PetscInt64  side;
  PetscInt64  first;  /* cell, and number, at which the tables start: they cover this rank's layers of patches and the two next to them */
  PetscInt64 *number; /* of the vertex in each cell */
  PetscInt64 *cell;   /* of the vertex with each number */
} Mesh;

typedef struct {
  uint64_t  key;
  PetscReal position[3]; /* within its cell; with 16 bits each, distances are exact and so the same from either end */
  PetscReal reach;
} Vertex;

static inline Vertex VertexAt(const Mesh *mesh, PetscInt64 x, PetscInt64 y, PetscInt64 z)
{
  const PetscInt64 padded = mesh->side + 2 * REACH;
  const uint64_t   key    = JBUAHash((uint64_t)(x + padded * (y + padded * z)));
  const PetscReal  unit   = 0x1p-16;

  return (Vertex){
      key, {unit * (uint16_t)key, unit * (uint16_t)(key >> 16), unit * (uint16_t)(key >> 32)}, 0.6 + 0.3 * unit * (uint16_t)(key >> 48)};
}

/* The row of the vertex in a cell, or -1 on the boundary. */
static PetscInt RowAt(const Mesh *mesh, PetscInt64 x, PetscInt64 y, PetscInt64 z)
{
  if (PetscMin(x, PetscMin(y, z)) < 0 || PetscMax(x, PetscMax(y, z)) >= mesh->side) return -1;

  const PetscInt64 number = mesh->number[x + mesh->side * (y + mesh->side * z) - mesh->first];

  return number < mesh->rows ? (PetscInt)number : -1;
}

/* The weight of the edge to the vertex in the cell at that step, or 0 if there is none. */
static inline PetscReal Coupling(const Vertex *from, const Vertex *to, const int step[3])
{
  /* Neighbours along x are always joined, so that every vertex has a path to the boundary. */
  const int chained = abs(step[0]) == 1 && !step[1] && !step[2];
  PetscReal squared = 0;

  for (int d = 0; d < 3; d++) squared += PetscSqr(step[d] + to->position[d] - from->position[d]);
  if (from->key == to->key || (!chained && squared >= PetscSqr(from->reach + to->reach))) return 0;
  return JBUAUniform(0, 0, from->key + to->key, 0.5, 1.5) / (0.25 + squared);
}

static void MeshRow(const void *context, PetscInt i, ProblemRow *row)
{
  const Mesh      *mesh = context;
  const PetscInt64 cell = mesh->cell[i - mesh->first];
  const PetscInt64 x = cell % mesh->side, y = cell / mesh->side % mesh->side, z = cell / mesh->side / mesh->side;
  const Vertex     vertex   = VertexAt(mesh, x, y, z);
  PetscReal        diagonal = 0;

  for (int dz = -REACH; dz <= REACH; dz++) {
    for (int dy = -REACH; dy <= REACH; dy++) {
      for (int dx = -REACH; dx <= REACH; dx++) {
        const Vertex    other    = VertexAt(mesh, x + dx, y + dy, z + dz);
        const PetscReal coupling = Coupling(&vertex, &other, (const int[]){dx, dy, dz});
        const PetscInt  column   = coupling > 0 ? RowAt(mesh, x + dx, y + dy, z + dz) : -1;

        if (column >= 0) ProblemRowAppend(row, column, -coupling);
        diagonal += coupling;
      }
    }
  }
  ProblemRowAppend(row, i, diagonal);
}

/* Lists the cells of the patch with that corner in a shuffled order (Fisher and Yates), and returns how many there are. */
static PetscInt64 ListPatch(PetscInt64 side, PetscInt64 x0, PetscInt64 y0, PetscInt64 z0, PetscInt64 cells[])
{
  PetscInt64 count = 0;

  for (PetscInt64 z = z0; z < PetscMin(z0 + PATCH, side); z++) {
    for (PetscInt64 y = y0; y < PetscMin(y0 + PATCH, side); y++) {
      for (PetscInt64 x = x0; x < PetscMin(x0 + PATCH, side); x++, count++) {
        const PetscInt64 cell = x + side * (y + side * z), place = (PetscInt64)(JBUAHash(~(uint64_t)cell) % (uint64_t)(count + 1));

        cells[count] = cells[place];
        cells[place] = cell;
      }
    }
  }
  return count;
}

static PetscErrorCode NumberVertices(PetscLayout rows, Mesh *mesh)
{
  const PetscInt64 side = mesh->side, layer = PATCH * side * side;
  const PetscInt64 bottom = PATCH * PetscMax(rows->rstart / layer - 1, 0), top = PetscMin(PATCH * (rows->rend / layer + 2), side);
  PetscInt64       count = 0;

  PetscFunctionBegin;
  mesh->first = bottom * side * side;
  PetscCall(PetscCalloc2((top - bottom) * side * side, &mesh->number, (top - bottom) * side * side, &mesh->cell));
  for (PetscInt64 z = bottom; z < top; z += PATCH)
    for (PetscInt64 y = 0; y < side; y += PATCH)
      for (PetscInt64 x = 0; x < side; x += PATCH) count += ListPatch(side, x, y, z, mesh->cell + count);
  for (PetscInt64 k = 0; k < count; k++) mesh->number[mesh->cell[k] - mesh->first] = mesh->first + k;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemCreateMesh(PetscLayout rows, Mat *A)
{
  Mesh mesh = {.rows = rows->N, .side = 1};

  PetscFunctionBegin;
  while (mesh.side * mesh.side * mesh.side < rows->N) mesh.side++;
  PetscCall(NumberVertices(rows, &mesh));
  PetscCall(ProblemAssemble(rows, MeshRow, &mesh, A));
  PetscCall(PetscFree2(mesh.number, mesh.cell));
  PetscFunctionReturn(PETSC_SUCCESS);
}
