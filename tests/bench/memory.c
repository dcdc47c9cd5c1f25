/* The peak resident memory that a solve adds to the matrix, x and b, in vectors, beside the size of PETSc's matrix. Linux only. */
#include <malloc.h>
#include "bench/measure.h"

static PetscErrorCode ReadStatus(const char key[], double *bytes)
{
  FILE *status = fopen("/proc/self/status", "r");
  char  line[256];

  Expect(status, "Cannot read the status of the process");
  *bytes = 0;
  while (fgets(line, sizeof(line), status))
    if (!strncmp(line, key, strlen(key))) *bytes = 1024 * strtod(line + strlen(key), NULL);
  (void)fclose(status);
  return PETSC_SUCCESS;
}

static PetscErrorCode Measure(const Problem *problem, const char options[], double *bytes)
{
  FILE  *peak;
  double before;
  KSP    ksp;

  PetscCall(SolverCreate(problem, options, &ksp));
  (void)malloc_trim(0);
  peak = fopen("/proc/self/clear_refs", "w");
  Expect(peak && fputs("5", peak) >= 0 && !fclose(peak), "Cannot reset the peak of resident memory");
  PetscCall(ReadStatus("VmRSS:", &before));
  PetscCall(KSPSolve(ksp, problem->b, problem->x));
  PetscCall(ReadStatus("VmHWM:", bytes));
  *bytes -= before;
  return KSPDestroy(&ksp);
}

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
  PetscCall(Measure(&problem, "-ksp_type jbua -ksp_rtol 1e-8 -ksp_max_it 30", &paper));
  PetscCall(Measure(&problem, "-ksp_jbua_accelerate -ksp_jbua_rescue false -ksp_jbua_coarse never -ksp_max_it 80", &sweeps));
  PetscCall(Measure(&problem, "-ksp_jbua_coarse auto -ksp_max_it 10000 -ksp_error_if_not_converged", &accelerated));
  PetscCall(Measure(&problem, "-ksp_type preonly -pc_type jbua", &pc));

  const double matrix = info.nz_used * (sizeof(PetscScalar) + sizeof(PetscInt)) + (double)rows * sizeof(PetscInt);

  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %.1f | %.1f | %.1f | %.1f | %.2f | %.2f |\n", problem.name, matrix / vector,
                        paper / vector, sweeps / vector, accelerated / vector, (accelerated - sweeps) / matrix, pc / matrix));
  return ProblemDestroy(&problem);
}
