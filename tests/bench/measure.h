/* What the solver's benchmarks share. Each takes -problem NAME and prints one row of a table. */
#pragma once

#include "cli/problems/problem.h"
#include "base/random.h"
#include "support/test.h"

enum {
  ROUNDS = 5
};

typedef struct {
  char name[64];
  Mat  A;
  Vec  x, b; /* b = A (a random vector) */
} Problem;

static inline PetscErrorCode ProblemFromOptions(Problem *problem)
{
  PetscFunctionBegin;
  PetscCall(PetscStrncpy(problem->name, "poisson3d:100", sizeof(problem->name)));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-problem", problem->name, sizeof(problem->name), NULL));
  PetscCall(ProblemCreate(PETSC_COMM_WORLD, problem->name, &problem->A));
  PetscCall(MatCreateVecs(problem->A, &problem->x, &problem->b));
  PetscCall(JBUAVecSetUniform(problem->x, 1, 0, -1, 1));
  PetscCall(MatMult(problem->A, problem->x, problem->b));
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
