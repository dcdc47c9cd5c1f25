/* The time of an ordered sweep with its product, and the peak resident memory that a solve adds beside GMRES(30) with ILU. Linux only. */
#include "base/vector.h"
#include "bench/resident.h"
#include "kernel/ordered/triangles.h"
#include "kernel/vectors/single.h"

enum {
  SWEEPS = 10
};

static PetscErrorCode TimeSweep(Mat A, double *seconds)
{
  PetscReal         rounds[ROUNDS];
  JBUATriangles    *t;
  JBUATriangleFacts facts;
  Vec               like, y, product;

  PetscCall(JBUATrianglesCreate(A, (JBUATriangleFormat){.single = PETSC_TRUE}, NULL, &t));
  PetscCall(JBUATrianglesFill(t, A, NULL, &facts));
  PetscCall(JBUAVecCreateWithArray(PETSC_COMM_WORLD, 1, JBUASplitLength(t), PETSC_DETERMINE, NULL, &like));
  PetscCall(JBUASingleCreate(like, 1, &y));
  PetscCall(JBUASingleCreate(like, 1, &product));
  PetscCall(JBUASingleSetNoise(y, 1));
  for (int round = 0; round < ROUNDS; round++) {
    rounds[round] = -MPI_Wtime();
    for (int k = 0; k < SWEEPS; k++) PetscCall(JBUASplitMult(t, facts.omega, y, NULL, product));
    rounds[round] += MPI_Wtime();
  }
  *seconds = Median(rounds) / SWEEPS;
  PetscCall(VecDestroy(&like));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&product));
  return JBUATrianglesDestroy(&t);
}

PetscErrorCode Test(void)
{
  double   seconds = 0, ours, ilu;
  PetscInt rows;
  Problem  problem;

  PetscCall(ProblemFromOptions(&problem));
  PetscCall(MatGetSize(problem.A, &rows, NULL));
  PetscCall(TimeSweep(problem.A, &seconds));
  PetscCall(MeasureMemory(&problem, JBUA, &ours));
  PetscCall(MeasureMemory(&problem, "-ksp_type gmres -pc_type ilu -ksp_rtol 0 -ksp_max_it 30 -ksp_error_if_not_converged 0", &ilu));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %" PetscInt_FMT " | %.1f | %.0f | %.0f | %.2f |\n", problem.name, rows,
                        1e9 * seconds / (double)rows, ours / 1e6, ilu / 1e6, ours / ilu));
  return ProblemDestroy(&problem);
}
