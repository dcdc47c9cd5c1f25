/* What the solver's benchmarks share. Each takes -problem NAME, a file or a built-in problem, and prints one row of a table. */
#pragma once

#include "cli/problems/nodes.h"
#include "cli/problems/builtin/problem.h"
#include "base/random.h"
#include "support/test.h"

enum {
  ROUNDS = 5
};

#define ACCURATELY "-ksp_rtol 1e-8 -ksp_error_if_not_converged "
#define JBUA       ACCURATELY "-ksp_type jbua -ksp_jbua_accelerate -ksp_jbua_rescue false "

typedef struct {
  char name[64];
  Mat  A;
  Vec  x, b;
} Problem;

/* A file has its own b, block size and coordinates. A built-in problem gets b = A (a random vector). */
static inline PetscErrorCode ProblemFromOptions(Problem *problem)
{
  char   path[PETSC_MAX_PATH_LEN] = "poisson3d:100";
  System system;
  Nodes  nodes;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-problem", path, sizeof(path), NULL));
  PetscCall(SystemLoad(PETSC_COMM_WORLD, path, NULL, INTERCHANGE_NEVER, &system));
  PetscCall(NodesAttach(PETSC_COMM_WORLD, &(Nodes){0}, &system, &nodes));
  *problem = (Problem){.A = system.A, .b = system.b};
  PetscCall(PetscStrncpy(problem->name, strrchr(path, '/') ? strrchr(path, '/') + 1 : path, sizeof(problem->name)));
  problem->name[strcspn(problem->name, ".")] = '\0';
  PetscCall(VecDuplicate(problem->b, &problem->x));
  if (!ProblemIsBuiltIn(path)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAVecSetUniform(problem->x, 1, 0, -1, 1));
  PetscCall(MatMult(problem->A, problem->x, problem->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same symmetric problem with a copy of the matrix in that format. */
static inline PetscErrorCode ProblemConvert(const Problem *problem, MatType type, Problem *copy)
{
  MatNullSpace modes;

  PetscFunctionBegin;
  *copy = *problem;
  PetscCall(MatSetOption(problem->A, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(MatConvert(problem->A, type, MAT_INITIAL_MATRIX, &copy->A));
  PetscCall(MatGetNearNullSpace(problem->A, &modes));
  PetscCall(MatSetNearNullSpace(copy->A, modes));
  PetscCall(PetscObjectReference((PetscObject)copy->x));
  PetscCall(PetscObjectReference((PetscObject)copy->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode ProblemDestroy(Problem *problem)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&problem->x));
  PetscCall(VecDestroy(&problem->b));
  PetscCall(MatDestroy(&problem->A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver with these options, and the command line's too. They replace any of the same names from an earlier call. */
static inline PetscErrorCode SolverCreate(const Problem *problem, const char options[], KSP *ksp)
{
  PetscFunctionBegin;
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetOperators(*ksp, problem->A, problem->A));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode TimeSolve(KSP ksp, const Problem *problem, PetscReal *seconds)
{
  PetscLogDouble start;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  start = MPI_Wtime();
  PetscCall(KSPSolve(ksp, problem->b, problem->x));
  *seconds = MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscReal Median(PetscReal seconds[ROUNDS])
{
  PetscCallAbort(PETSC_COMM_SELF, PetscSortReal(ROUNDS, seconds));
  return seconds[ROUNDS / 2];
}
