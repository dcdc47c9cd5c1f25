/* SuiteSparse's direct solvers: a solve, and its cost beforehand. */
#include <amd.h>
#include <unistd.h>
#include "cli/problems/checks/direct.h"

#if defined(PETSC_USE_64BIT_INDICES)
  #define AmdOrder amd_l_order
#else
  #define AmdOrder amd_order
#endif

const char *DirectName(PetscBool cholesky)
{
  return cholesky && !PetscDefined(USE_COMPLEX) ? MATSOLVERCHOLMOD : MATSOLVERUMFPACK;
}

/* (*whole)[0] is A on rank 0, and empty elsewhere. */
static PetscErrorCode Gather(Mat A, PetscMPIInt *rank, Mat *whole[])
{
  PetscInt n;
  IS       rows;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PetscObjectComm((PetscObject)A), rank));
  PetscCall(MatGetSize(A, &n, NULL));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, *rank ? 0 : n, 0, 1, &rows));
  PetscCall(MatCreateSubMatrices(A, 1, &rows, &rows, MAT_INITIAL_MATRIX, whole));
  PetscCall(ISDestroy(&rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What lasts from one solve to the next. */
typedef struct {
  Mat       *whole;
  PC         factors; /* on rank 0, unless the factorisation failed */
  VecScatter scatter;
  Vec        b, x; /* all on rank 0 */
} Direct;

/* PETSc raises an error for an indefinite or singular matrix; it is caught here, because the other ranks would never hear of it. */
static PetscErrorCode FactoriseSequential(Mat A, const char package[], PC *pc)
{
  PetscErrorCode (*const print)(const char[], ...) = PetscErrorPrintf;
  const char *const quiet                          = "-jbua_direct_mat_cholmod_print"; /* its warnings go to standard output */
  PetscErrorCode    code;

  PetscFunctionBegin;
  PetscCall(PCCreate(PETSC_COMM_SELF, pc));
  PetscCall(PCSetOperators(*pc, A, A));
  PetscCall(PCSetType(*pc, strcmp(package, MATSOLVERCHOLMOD) != 0 ? PCLU : PCCHOLESKY));
  PetscCall(PCFactorSetMatSolverType(*pc, package));
  PetscCall(PCSetOptionsPrefix(*pc, "jbua_direct_"));
  PetscCall(PetscOptionsSetValue(NULL, quiet, "0"));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  PetscErrorPrintf = PetscErrorPrintfNone;
  code             = PCSetUp(*pc);
  PetscErrorPrintf = print;
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscOptionsClearValue(NULL, quiet));
  if (code) PetscCall(PCDestroy(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Direct *direct;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &direct));
  if (!direct) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCDestroy(&direct->factors));
  if (direct->whole) PetscCall(MatDestroySubMatrices(1, &direct->whole));
  PetscCall(VecScatterDestroy(&direct->scatter));
  PetscCall(VecDestroy(&direct->b));
  PetscCall(VecDestroy(&direct->x));
  PetscCall(PetscFree(direct));
  PetscCall(PCShellSetContext(pc, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  const char *package;
  PetscMPIInt rank = 0;
  Direct     *direct;
  Mat         A;
  Vec         like;

  PetscFunctionBegin;
  PetscCall(Destroy(pc));
  PetscCall(PetscNew(&direct));
  PetscCall(PCShellSetContext(pc, direct));
  PetscCall(PCShellGetName(pc, &package));
  PetscCall(PCGetOperators(pc, &A, NULL));
  PetscCall(MatCreateVecs(A, NULL, &like));
  PetscCall(VecScatterCreateToZero(like, &direct->scatter, &direct->b));
  PetscCall(VecDestroy(&like));
  PetscCall(VecDuplicate(direct->b, &direct->x));
  PetscCall(Gather(A, &rank, &direct->whole));
  if (rank == 0) PetscCall(FactoriseSequential(direct->whole[0], package, &direct->factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  Direct *direct;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &direct));
  PetscCall(VecScatterBegin(direct->scatter, b, direct->b, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(direct->scatter, b, direct->b, INSERT_VALUES, SCATTER_FORWARD));
  if (direct->factors) PetscCall(PCApply(direct->factors, direct->b, direct->x));
  else PetscCall(VecShift(direct->x, NAN));
  PetscCall(VecScatterBegin(direct->scatter, direct->x, x, INSERT_VALUES, SCATTER_REVERSE));
  PetscCall(VecScatterEnd(direct->scatter, direct->x, x, INSERT_VALUES, SCATTER_REVERSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectConfigure(KSP ksp, PetscBool cholesky)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, DirectName(cholesky)));
  PetscCall(PCShellSetSetUp(pc, SetUp));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetDestroy(pc, Destroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of a dense product, which is what a large factorisation spends its time on. */
static PetscErrorCode MeasureMultiplyAdds(double *per_second)
{
  const PetscInt n = 256;
  double         start;
  Mat            X, Y;

  PetscFunctionBegin;
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, n, n, NULL, &X));
  PetscCall(MatSetRandom(X, NULL));
  PetscCall(MatMatMult(X, X, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &Y));
  start = MPI_Wtime();
  PetscCall(MatMatMult(X, X, MAT_REUSE_MATRIX, PETSC_DEFAULT, &Y));
  *per_second = (double)(n * n * n) / (MPI_Wtime() - start);
  PetscCall(MatDestroy(&X));
  PetscCall(MatDestroy(&Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* cost = {seconds, the share of the machine's memory}. */
static PetscErrorCode ForecastSequential(Mat A, PetscBool cholesky, double cost[2])
{
  const double    triangles = cholesky ? 1 : 2, memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const PetscInt *starts, *columns;
  PetscInt        n, *order;
  PetscBool       done;
  double          info[AMD_INFO], speed = 1;

  PetscFunctionBegin;
  PetscCall(MatGetRowIJ(A, 0, PETSC_FALSE, PETSC_FALSE, &n, &starts, &columns, &done));
  PetscCall(PetscMalloc1(n, &order));
  if (!done || AmdOrder(n, (const void *)starts, (const void *)columns, (void *)order, NULL, info) < AMD_OK) cost[1] = INFINITY;
  else {
    PetscCall(MeasureMultiplyAdds(&speed));
    cost[0] = triangles * info[AMD_NMULTSUBS_LDL] / speed;
    cost[1] = triangles * info[AMD_LNZ] * sizeof(PetscScalar) / memory;
  }
  PetscCall(PetscFree(order));
  PetscCall(MatRestoreRowIJ(A, 0, PETSC_FALSE, PETSC_FALSE, &n, &starts, &columns, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectForecast(Mat A, PetscBool cholesky, double *seconds, PetscBool *fits_in_memory)
{
  double      cost[2] = {0, 0};
  PetscMPIInt rank    = 0;
  Mat        *whole   = NULL;

  PetscFunctionBegin;
  PetscCall(Gather(A, &rank, &whole));
  if (rank == 0) PetscCall(ForecastSequential(whole[0], cholesky, cost));
  PetscCall(MatDestroySubMatrices(1, &whole));
  PetscCallMPI(MPI_Bcast(cost, 2, MPI_DOUBLE, 0, PetscObjectComm((PetscObject)A)));
  *seconds        = cost[0];
  *fits_in_memory = cost[1] < 0.7 ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
