/* A solve: what comes before and after the generations, or the smoother's sweeps. */
#include "ksp/jbuaimpl.h"

/* For a matrix flagged as definite PCJACOBI puts a 0, not a 1, and then no sweep ever changes that unknown. */
static PetscErrorCode ReportZeroDiagonal(KSP ksp)
{
  KSP_JBUA              *jbua     = ksp->data;
  JBUASolve             *solve    = &jbua->solve;
  const JBUAZeroDiagonal response = jbua->method->ops->zero_diagonal;
  const PetscInt         row = response == JBUA_ZERO_DIAGONAL_STOP ? solve->op->facts.zero_diagonal : solve->op->facts.zero_in_equation;
  char                   text[sizeof(solve->diagnosis)];

  PetscFunctionBegin;
  if (row < 0 || (response == JBUA_ZERO_DIAGONAL_SOLVE && !solve->op->facts.singular_pc)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(text, sizeof(text),
                          "zero diagonal in row %" PetscInt_FMT
                          " (counting from 0): interchange rows, or choose a preconditioner that does not divide by it",
                          row));
  if (response != JBUA_ZERO_DIAGONAL_SOLVE && jbua->warned != solve->op->revision)
    PetscCall(PetscFPrintf(PetscObjectComm((PetscObject)ksp), PETSC_STDERR, "jbua: %s\n", text));
  jbua->warned = solve->op->revision;
  if (response != JBUA_ZERO_DIAGONAL_WARN) PetscCall(JBUAGiveUp(solve, KSP_DIVERGED_BREAKDOWN, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Explain(KSPConvergedReason reason)
{
  switch (reason) {
  case KSP_DIVERGED_ITS:
    return "the limit on iterations came first";
  case KSP_DIVERGED_DTOL:
    return "the residual grew past the divergence tolerance";
  case KSP_DIVERGED_NANORINF:
    return "the residual is not finite: the matrix, the right-hand side or the initial guess holds NaN or Inf, or overflows";
  case KSP_DIVERGED_PC_FAILED:
    return "the preconditioner failed";
  default:
    return "the convergence test stopped the solve";
  }
}

/* Monitors and tests run inside, and must not change the settings. The mark comes off after an error too. */
static PetscErrorCode Run(KSP ksp)
{
  KSP_JBUA      *jbua = ksp->data;
  PetscErrorCode error;

  PetscFunctionBegin;
  jbua->solving = PETSC_TRUE;
  ksp->max_it -= jbua->head_start;
  error = KSPJBUAIterate(ksp);
  ksp->max_it += jbua->head_start;
  ksp->its += jbua->head_start;
  jbua->solving = PETSC_FALSE;
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPSolve_JBUA(KSP ksp)
{
  KSP_JBUA  *jbua  = ksp->data;
  JBUASolve *solve = &jbua->solve;
  PetscBool  diagonal_scale;

  PetscFunctionBegin;
  PetscCall(KSPJBUACheckSettings(ksp));
  PetscCall(PCGetDiagonalScale(ksp->pc, &diagonal_scale));
  PetscCheck(!diagonal_scale, PetscObjectComm((PetscObject)ksp), PETSC_ERR_SUP, "jbua does not support PCSetDiagonalScale()");
  PetscCall(KSPJBUAChooseMethod(ksp, &jbua->method));
  PetscCall(KSPJBUAWarnOfUnused(ksp));
  ksp->its    = 0;
  ksp->reason = KSP_CONVERGED_ITERATING;
  PetscCall(JBUASolveBegin(solve));

  if (solve->op->facts.pc_failed) {
    PetscCall(VecFlag(ksp->vec_sol, 1)); /* as PETSc's solvers do, so that an outer one notices */
    ksp->reason = KSP_DIVERGED_PC_FAILED;
  } else {
    PetscCall(ReportZeroDiagonal(ksp));
    PetscCall(Run(ksp));
  }
  PetscCall(JBUAOperatorEnd(solve->op));

  if (ksp->reason > 0) solve->diagnosis[0] = '\0';
  else if (!solve->verdict) PetscCall(JBUAGiveUp(solve, ksp->reason, Explain(ksp->reason)));
  if (ksp->reason < 0) PetscCall(JBUAAppend(solve->diagnosis, sizeof(solve->diagnosis), solve->attempts));
  if (ksp->reason < 0) PetscCall(PetscInfo(ksp, "%s\n", solve->diagnosis));
  PetscCheck(!ksp->errorifnotconverged || ksp->reason != KSP_DIVERGED_BREAKDOWN, PetscObjectComm((PetscObject)ksp), PETSC_ERR_NOT_CONVERGED,
             "jbua has not converged: %s", solve->diagnosis);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPBuildSolution_JBUA(KSP ksp, Vec v, Vec *solution)
{
  KSP_JBUA       *jbua    = ksp->data;
  const PetscBool lagging = JBUAMethodStatus(jbua->method).lagging;

  PetscFunctionBegin;
  if (!v && lagging) {
    if (!jbua->built) PetscCall(VecDuplicate(ksp->vec_sol, &jbua->built));
    v = jbua->built;
  }
  if (v) PetscCall(VecCopy(ksp->vec_sol, v));
  if (lagging) PetscCall(jbua->method->ops->catch_up(jbua->method, v));
  if (solution) *solution = v ? v : ksp->vec_sol;
  PetscFunctionReturn(PETSC_SUCCESS);
}
