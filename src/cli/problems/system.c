/* From the words on the command line to a square system. */
#include <unistd.h>
#include "cli/problems/structure/diagonal.h"
#include "cli/problems/builtin/problem.h"
#include "cli/problems/system.h"
#include "cli/problems/structure/sums.h"
#include "cli/problems/structure/triangle.h"
#include "cli/report/message.h"
#include "io/input.h"
#include "base/random.h"

const char *const system_rhs_keys[]  = {"ones", "file", "archive", "binary", "random"};
const char *const system_rhs_words[] = {"b = A * ones", "b from its file", "b from the archive", "b from the matrix's file",
                                        "b = A * random, as the rows sum to zero"};

/* A name such as poison3d:100 that is no file was meant for a built-in problem. */
static PetscErrorCode CheckNotMisspelt(MPI_Comm comm, const char matrix[])
{
  Fault       fault = {0};
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0 && strchr(matrix, ':') && !strpbrk(matrix, "/.") && access(matrix, F_OK) != 0) {
    FaultSetFile(&fault, matrix, NULL);
    FaultSet(&fault, 0, "no such file or built-in problem; jbua solve -help lists the problems");
  }
  PetscCall(FaultRaise(comm, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemLoadMatrix(MPI_Comm comm, const char matrix[], Mat *A, Mat *B, InputFacts *facts)
{
  PetscFunctionBegin;
  *facts = (InputFacts){.header.format = FORMAT_NONE};
  if (B) *B = NULL;
  if (ProblemIsBuiltIn(matrix)) PetscCall(ProblemCreate(comm, matrix, A));
  else {
    PetscCall(CheckNotMisspelt(comm, matrix));
    PetscCall(InputReadMat(comm, matrix, A, B, facts));
    PetscCall(TriangleSettle(*A, matrix, &facts->header));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemDrawRhs(System *system)
{
  Vec solution;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(system->A, &solution, NULL));
  PetscCall(JBUAVecSetUniform(solution, 1, 0, -1, 1));
  PetscCall(MatMult(system->A, solution, system->b));
  PetscCall(VecDestroy(&solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where every row cancels to √ε, rounding leaves A 1 too few digits for the default tolerance. */
static PetscErrorCode CreateDefaultRhs(System *system)
{
  PetscBool cancels;
  Vec       ones;

  PetscFunctionBegin;
  PetscCall(SumsVanish(system->A, PETSC_FALSE, PETSC_SQRT_MACHINE_EPSILON, &cancels));
  PetscCall(MatCreateVecs(system->A, &ones, &system->b));
  PetscCall(VecSet(ones, 1));
  PetscCall(cancels ? SystemDrawRhs(system) : MatMult(system->A, ones, system->b));
  PetscCall(VecDestroy(&ones));
  if (cancels) system->rhs = SYSTEM_RHS_RANDOM;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemAdoptVec(Mat A, Vec v, Vec *copy)
{
  VecScatter scatter;
  IS         owned;
  PetscInt   start, end;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, NULL, copy));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(ISCreateStride(PetscObjectComm((PetscObject)A), end - start, start, 1, &owned));
  PetscCall(VecScatterCreate(v, owned, *copy, owned, &scatter));
  PetscCall(VecScatterBegin(scatter, v, *copy, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, v, *copy, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(ISDestroy(&owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemReadColumns(Mat A, const char path[], const char what[], PetscInt count, Columns *columns, Fault *fault)
{
  Mat      B;
  PetscInt rows, found;

  PetscFunctionBegin;
  PetscCall(MatGetSize(A, &rows, NULL));
  PetscCall(InputReadColumns(PetscObjectComm((PetscObject)A), path, what, rows, &B, fault));
  if (FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetSize(B, NULL, &found));
  if (found == count) PetscCall(ColumnsFromMat(B, count, A, columns));
  else {
    FaultSet(fault, 0, "%s of the wrong shape: expected %" PetscInt_FMT " x %" PetscInt_FMT ", found %" PetscInt_FMT " x %" PetscInt_FMT,
             what, rows, count, rows, found);
  }
  PetscCall(MatDestroy(&B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeFirstRhs(System *system)
{
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(ColumnsFirst(system->B, system->A, &system->b));
  PetscCall(MatGetSize(system->B, NULL, &count));
  if (count == 1) PetscCall(MatDestroy(&system->B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemKeepFirstRhs(System *system)
{
  PetscInt count;

  PetscFunctionBegin;
  if (!system->B) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetSize(system->B, NULL, &count));
  PetscCall(MessageWarn(PetscObjectComm((PetscObject)system->A), "%s: using the first of %" PetscInt_FMT " right-hand sides", system->name,
                        count));
  PetscCall(MatDestroy(&system->B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckShape(Mat A, int64_t line, Fault *fault)
{
  PetscInt rows, columns;

  PetscFunctionBegin;
  PetscCall(MatGetSize(A, &rows, &columns));
  if (rows != columns) {
    FaultSet(fault, line, "not square: expected a square matrix, found %" PetscInt_FMT " x %" PetscInt_FMT "%s", rows, columns,
             columns == 1 ? "; a right-hand side goes after the matrix" : "");
  } else if (!rows) FaultSet(fault, line, "empty matrix: expected at least one row, found 0 x 0");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemLoad(MPI_Comm comm, const char matrix[], const char rhs[], Interchange interchange, System *system)
{
  Fault      fault = {0};
  InputFacts facts;
  PetscInt   rows;

  PetscFunctionBegin;
  *system = (System){0};
  PetscCheck(!rhs || strcmp(rhs, "-") != 0 || strcmp(matrix, "-") != 0, comm, PETSC_ERR_USER_INPUT,
             "Standard input can hold the matrix or the right-hand side, not both");
  PetscCall(PetscStrncpy(system->name, matrix, sizeof(system->name)));
  PetscCall(SystemLoadMatrix(comm, matrix, &system->A, rhs ? NULL : &system->B, &facts));
  system->rhs        = rhs ? SYSTEM_RHS_FILE : !system->B ? SYSTEM_RHS_ONES : facts.archived ? SYSTEM_RHS_ARCHIVE : SYSTEM_RHS_BINARY;
  system->block_size = facts.header.block_size;

  FaultSetFile(&fault, matrix, NULL);
  PetscCall(CheckShape(system->A, facts.header.line, &fault));
  PetscCall(MatGetSize(system->A, &rows, NULL));
  if (!FaultFound(&fault) && rhs) PetscCall(InputReadColumns(comm, rhs, "right-hand side", rows, &system->B, &fault));
  if (!FaultFound(&fault)) {
    FaultSetFile(&fault, matrix, NULL);
    PetscCall(DiagonalClear(system, interchange, &fault));
  }
  if (FaultFound(&fault)) PetscCall(SystemDestroy(system));
  PetscCall(FaultRaise(comm, &fault));
  PetscCall(system->B ? TakeFirstRhs(system) : CreateDefaultRhs(system));
  PetscCall(ProblemIsConstant(matrix, &system->constant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemDestroy(System *system)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&system->A));
  PetscCall(VecDestroy(&system->b));
  PetscCall(MatDestroy(&system->B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemGetSize(const System *system, PetscInt *rows, PetscInt64 *nonzeros)
{
  MatInfo info;

  PetscFunctionBegin;
  PetscCall(MatGetSize(system->A, rows, NULL));
  PetscCall(MatGetInfo(system->A, MAT_GLOBAL_SUM, &info));
  *nonzeros = (PetscInt64)info.nz_used;
  PetscFunctionReturn(PETSC_SUCCESS);
}
