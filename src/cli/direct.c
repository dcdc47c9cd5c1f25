/* SuiteSparse's direct solvers: their options and their cost. */
#include <amd.h>
#include <unistd.h>
#include "cli/direct.h"
#include "compat.h"

#if defined(PETSC_USE_64BIT_INDICES)
  #define AmdOrder amd_l_order
#else
  #define AmdOrder amd_order
#endif

const char *DirectName(PetscBool cholesky)
{
  return cholesky && !PetscDefined(USE_COMPLEX) ? MATSOLVERCHOLMOD : MATSOLVERUMFPACK;
}

PetscErrorCode DirectGetOptions(MPI_Comm comm, PetscBool cholesky, char options[], size_t size)
{
  const char *package = DirectName(cholesky), *type = strcmp(package, MATSOLVERCHOLMOD) != 0 ? PCLU : PCCHOLESKY;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscCall(PetscSNPrintf(options, size, "-ksp_type preonly -pc_type %s -pc_factor_mat_solver_type %s", type, package));
  else
    PetscCall(PetscSNPrintf(options, size,
                            "-ksp_type preonly -pc_type telescope -pc_telescope_reduction_factor %d -telescope_ksp_type preonly "
                            "-telescope_pc_type %s -telescope_pc_factor_mat_solver_type %s",
                            ranks, type, package));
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
  MPI_Comm    comm    = PetscObjectComm((PetscObject)A);
  double      cost[2] = {0, 0};
  PetscMPIInt rank;
  PetscInt    n;
  IS          rows;
  Mat        *whole;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(MatGetSize(A, &n, NULL));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, rank ? 0 : n, 0, 1, &rows));
  PetscCall(MatCreateSubMatrices(A, 1, &rows, &rows, MAT_INITIAL_MATRIX, &whole));
  if (rank == 0) PetscCall(ForecastSequential(whole[0], cholesky, cost));
  PetscCall(MatDestroySubMatrices(1, &whole));
  PetscCall(ISDestroy(&rows));
  PetscCallMPI(MPI_Bcast(cost, 2, MPI_DOUBLE, 0, comm));
  *seconds        = cost[0];
  *fits_in_memory = cost[1] < 0.7 ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
