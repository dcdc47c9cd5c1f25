/* The peak resident memory that a solve adds to the matrix, x and b, in vectors, beside the size of PETSc's matrix. Linux only. */
#include "bench/resident.h"

PetscErrorCode Test(void)
{
  double   paper, sweeps, accelerated, pc, vector;
  PetscInt rows;
  MatInfo  info;
  Problem  problem;

  PetscCall(ProblemFromOptions(&problem));
  if (ProblemIsBuiltIn(problem.name)) PetscCall(VecSet(problem.b, 1));
  PetscCall(MatGetSize(problem.A, &rows, NULL));
  PetscCall(MatGetInfo(problem.A, MAT_LOCAL, &info));
  vector = (double)rows * sizeof(PetscScalar);
  PetscCall(MeasureMemory(&problem, "-ksp_type jbua -ksp_rtol 1e-8 -ksp_max_it 30", &paper));
  PetscCall(MeasureMemory(&problem, "-ksp_jbua_accelerate -ksp_jbua_rescue false -ksp_jbua_coarse never -ksp_max_it 80", &sweeps));
  PetscCall(MeasureMemory(&problem, "-ksp_jbua_coarse auto -ksp_max_it 10000 -ksp_error_if_not_converged", &accelerated));
  PetscCall(MeasureMemory(&problem, "-ksp_type preonly -pc_type jbua", &pc));

  const double matrix = info.nz_used * (sizeof(PetscScalar) + sizeof(PetscInt)) + (double)rows * sizeof(PetscInt);

  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %.1f | %.1f | %.1f | %.1f | %.2f | %.2f |\n", problem.name, matrix / vector,
                        paper / vector, sweeps / vector, accelerated / vector, (accelerated - sweeps) / matrix, pc / matrix));
  return ProblemDestroy(&problem);
}
