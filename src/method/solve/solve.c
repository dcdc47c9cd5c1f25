/* The start of a solve, its residual, and its verdict. */
#include "method/solve.h"

PetscLogEvent JBUA_Mutate, JBUA_Select, JBUA_Recombine, JBUA_Rescue;

PetscErrorCode JBUASolveBegin(JBUASolve *solve)
{
  const JBUASettings *settings = solve->settings;
  KSP                 ksp      = solve->ksp;
  const JBUAUse       use      = {.settings   = {.seed         = settings->seed,
                                                 .kernel       = settings->kernel,
                                                 .simd         = settings->simd,
                                                 .probe        = settings->probe,
                                                 .uses_modes   = settings->accelerate,
                                                 .gauss_seidel = (PetscBool)(settings->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL)},
                                  .pc         = ksp->pc,
                                  .like       = ksp->vec_sol,
                                  .transposed = ksp->transpose_solve,
                                  .counts     = &solve->counts};

  PetscFunctionBegin;
  *solve = (JBUASolve){.ksp = ksp, .settings = settings, .op = solve->op, .shortfall = solve->shortfall};
  PetscCall(JBUAOperatorBegin(solve->op, &use));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMeasure(JBUASolve *solve, PetscBool zero_guess)
{
  KSP ksp = solve->ksp;

  PetscFunctionBegin;
  if (!solve->r) PetscCall(JBUABorrow(solve->op, &solve->r));
  if (zero_guess) {
    PetscCall(VecCopy(ksp->vec_rhs, solve->r));
    PetscCall(JBUAProjectResidual(solve->op, solve->r));
  } else PetscCall(JBUAResidual(solve->op, ksp->vec_rhs, ksp->vec_sol, solve->r));
  PetscCall(JBUAVecNorms(solve->op, solve->r, &solve->norms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMeasureUnprojected(JBUASolve *solve, JBUANorms *norms)
{
  Vec r;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(solve->op, &r));
  PetscCall(JBUAMultUnprojected(solve->op, solve->ksp->vec_sol, r));
  PetscCall(JBUAVecMAXPYNorms(solve->op, r, 1, (PetscScalar[]){-1}, &solve->ksp->vec_rhs, norms, NULL, NULL));
  JBUAReturn(solve->op, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASolveDecoupled(JBUASolve *solve)
{
  PetscFunctionBegin;
  if (!JBUAHasDecoupled(solve->op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUASolveDecoupledRows(solve->op, solve->r, solve->ksp->vec_sol));
  PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGiveUp(JBUASolve *solve, KSPConvergedReason verdict, const char diagnosis[])
{
  PetscFunctionBegin;
  solve->verdict = verdict;
  PetscCall(PetscStrncpy(solve->diagnosis, diagnosis, sizeof(solve->diagnosis)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
