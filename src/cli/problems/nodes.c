/* From options and the files beside a matrix to its block size and near-null space.
   An interchange of rows changes neither: it leaves the unknowns in their order, and P A v is small where A v is. */
#include "cli/problems/companions.h"
#include "cli/problems/nodes.h"
#include "cli/problems/builtin/problem.h"
#include "cli/problems/rigid.h"
#include "cli/report/text.h"

PetscErrorCode NodesFromOptions(MPI_Comm comm, Nodes *request)
{
  PetscBool given;

  PetscFunctionBegin;
  *request = (Nodes){0};
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-block_size", &request->block_size, &given));
  PetscCheck(!given || request->block_size > 0, comm, PETSC_ERR_USER_INPUT, "-block_size must be positive");
  PetscCall(PetscOptionsGetString(NULL, NULL, "-coordinates", request->coordinates, sizeof(request->coordinates), NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Completes a request. Coordinates are looked for only where they could give rigid-body modes. */
static void Settle(const System *system, PetscInt rows, Nodes *nodes, Fault *fault)
{
  const char *matrix  = system->name;
  const bool  is_file = !ProblemIsBuiltIn(matrix) && strcmp(matrix, "-") != 0;
  PetscInt    size    = nodes->block_size;

  FaultSetFile(fault, matrix, NULL);
  if (!size && is_file) size = CompanionBlockSize(matrix, fault);
  if (!size) size = system->block_size;
  if (size && rows % size)
    FaultSet(fault, 0, "wrong block size: expected a divisor of the %" PetscInt_FMT " rows, found %" PetscInt_FMT, rows, size);

  if (!strcmp(nodes->coordinates, "none")) nodes->coordinates[0] = '\0';
  else if (!nodes->coordinates[0] && is_file && (!size || size == 2 || size == 3)) CompanionCoordinates(matrix, nodes->coordinates);
  if (nodes->coordinates[0]) {
    FaultSetFile(fault, nodes->coordinates, NULL);
    if (!size) size = rows % 3 ? 2 : 3;
    if (!strcmp(nodes->coordinates, "-") && !strcmp(matrix, "-")) FaultSet(fault, 0, "it can hold the matrix or the coordinates, not both");
    if (size != 2 && size != 3)
      FaultSet(fault, 0, "wrong block size: expected 2 or 3 for coordinates, found %" PetscInt_FMT "; see -block_size", size);
    if (rows % size) FaultSet(fault, 0, "wrong block size: expected 2 or 3 unknowns a node, found %" PetscInt_FMT " rows", rows);
  }
  nodes->block_size = PetscMax(size, 1);
}

/* The matrix is copied only if a rank's rows end inside a block. */
static PetscErrorCode SetBlockSize(MPI_Comm comm, System *system, PetscInt size)
{
  PetscInt start, end;
  int      split;
  Vec      b;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(system->A, &start, &end));
  split = end % size != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &split, 1, MPI_INT, MPI_MAX, comm));
  if (split) {
    IS  owned;
    Mat A;

    start -= start % size, end -= end % size;
    PetscCall(ISCreateStride(comm, end - start, start, 1, &owned));
    PetscCall(MatCreateSubMatrix(system->A, owned, owned, MAT_INITIAL_MATRIX, &A));
    PetscCall(ISDestroy(&owned));
    PetscCall(MatDestroy(&system->A));
    system->A = A;
  }
  PetscCall(MatSetBlockSize(system->A, size));
  PetscCall(SystemAdoptVec(system->A, system->b, &b));
  PetscCall(VecDestroy(&system->b));
  system->b = b;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodesAttach(MPI_Comm comm, const Nodes *request, System *system, Nodes *nodes)
{
  Fault       fault = {0};
  PetscMPIInt rank;
  PetscInt    rows;

  PetscFunctionBegin;
  *nodes = *request;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(MatGetSize(system->A, &rows, NULL));
  if (rank == 0) Settle(system, rows, nodes, &fault);
  PetscCallMPI(MPI_Bcast(nodes, sizeof(*nodes), MPI_BYTE, 0, comm));
  PetscCall(FaultShare(comm, &fault));
  if (!FaultFound(&fault) && nodes->block_size > 1) PetscCall(SetBlockSize(comm, system, nodes->block_size));
  if (!FaultFound(&fault) && nodes->coordinates[0]) PetscCall(RigidAttachModes(system->A, nodes->coordinates, &fault));
  if (FaultFound(&fault)) PetscCall(SystemDestroy(system));
  PetscCall(FaultRaise(comm, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodesPrint(MPI_Comm comm, const char indent[], const Nodes *nodes)
{
  char path[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (nodes->block_size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(path, nodes->coordinates, sizeof(path)));
  TextMakePrintable(path);
  PetscCall(PetscPrintf(comm, "%sblock size %" PetscInt_FMT "%s%s\n", indent, nodes->block_size, path[0] ? ", rigid-body modes from " : "",
                        path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void NodesWriteJson(Json *json, const Nodes *nodes)
{
  JsonInt(json, "block_size", nodes->block_size);
  JsonString(json, "coordinates", nodes->coordinates[0] ? nodes->coordinates : NULL);
}
