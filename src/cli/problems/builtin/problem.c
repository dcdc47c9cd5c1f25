/* From the name of a built-in problem to its matrix. */
#include <ctype.h>
#include <unistd.h>
#include "cli/problems/builtin/problem.h"
#include "cli/problems/builtin/generators.h"

typedef struct {
  const char    *prefix;
  const char    *examples;
  int            row_length; /* typical */
  ProblemStencil stencil;    /* of one dimension for the mesh, whose size is its number of rows */
} Kind;

static const Kind kinds[] = {
    {"poisson2d:", "1000 or 2000x500", 5, {.dimensions = 2}},
    {"poisson3d:", "100 or 200x100x50", 7, {.dimensions = 3}},
    {"poisson27:", "80 or 160x80x40", 27, {.dimensions = 3, .box = PETSC_TRUE}},
    {"convdiff:", "100 or 200x100x50", 7, {.dimensions = 3, .wind = 50}},
    {"heat:", "100 or 200x100x50", 7, {.dimensions = 3, .mass = 1}},
    {"unstructured:", "400000", 16, {.dimensions = 1}},
};

static const Kind *FindKind(const char name[])
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kinds); k++)
    if (!strncmp(name, kinds[k].prefix, strlen(kinds[k].prefix))) return &kinds[k];
  return NULL;
}

PetscBool ProblemIsBuiltIn(const char name[])
{
  return FindKind(name) ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode ProblemIsConstant(const char name[], PetscBool *constant)
{
  const Kind *kind = FindKind(name);

  PetscFunctionBegin;
  *constant = PETSC_FALSE;
  if (kind && kind->stencil.dimensions > 1) PetscCall(PetscOptionsGetBool(NULL, NULL, "-constant", constant, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One side for all dimensions, or one for each with x between. Doubles hold sizes that no index type would. */
static PetscBool ParseShape(const char text[], int dimensions, double sides[3])
{
  int count = 0;

  do {
    if (count == dimensions) return PETSC_FALSE;
    for (sides[count] = 0; isdigit((unsigned char)*text); text++) sides[count] = 10 * sides[count] + (*text - '0');
    if (sides[count++] < 1) return PETSC_FALSE;
  } while (*text++ == 'x');
  for (int d = count; d < dimensions; d++) sides[d] = sides[0];
  return !text[-1] && (count == 1 || count == dimensions) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode CheckFits(MPI_Comm comm, const char name[], double rows, int row_length)
{
  double      memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), entries, bytes;
  PetscMPIInt ranks, neighbours;
  MPI_Comm    node;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  entries = rows * row_length / ranks;
  bytes   = entries * (double)(sizeof(PetscScalar) + sizeof(PetscInt));
  PetscCheck(PetscMax(rows, entries) < (double)PETSC_MAX_INT, comm, PETSC_ERR_USER_INPUT,
             "%s: %.3g rows with %.3g entries a rank are too many for %d-bit indices", name, rows, entries, 8 * (int)sizeof(PetscInt));
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, &neighbours));
  PetscCallMPI(MPI_Comm_free(&node));
  memory /= neighbours;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_DOUBLE, MPI_MIN, comm));
  PetscCheck(bytes < memory, comm, PETSC_ERR_USER_INPUT, "%s: the matrix needs %.3g GB of memory a rank, and there are %.3g GB", name,
             bytes / 1e9, memory / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemCreate(MPI_Comm comm, const char name[], Mat *A)
{
  const Kind    *kind     = FindKind(name);
  double         sides[3] = {1, 1, 1};
  PetscInt       shape[3];
  PetscLayout    rows;
  ProblemStencil stencil;

  PetscFunctionBegin;
  PetscCheck(kind, comm, PETSC_ERR_USER_INPUT, "%s is not a built-in problem", name);
  PetscCheck(ParseShape(name + strlen(kind->prefix), kind->stencil.dimensions, sides), comm, PETSC_ERR_USER_INPUT,
             "%s: expected a size such as %s after the colon", name, kind->examples);
  PetscCall(CheckFits(comm, name, sides[0] * sides[1] * sides[2], kind->row_length));
  for (int d = 0; d < 3; d++) shape[d] = (PetscInt)sides[d];
  PetscCall(PetscLayoutCreateFromSizes(comm, PETSC_DECIDE, shape[0] * shape[1] * shape[2], 1, &rows));
  stencil = kind->stencil;
  PetscCall(ProblemIsConstant(name, &stencil.constant));
  if (stencil.dimensions == 1) PetscCall(ProblemCreateMesh(rows, A));
  else PetscCall(ProblemCreateGrid(rows, &stencil, shape, A));
  PetscCall(PetscLayoutDestroy(&rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
