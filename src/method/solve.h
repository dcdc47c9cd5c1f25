/* One solve of A x = b: the KSP with its b and x, the residual and its norms, the counts, and how it ended. */
#pragma once

#include <petsc/private/kspimpl.h>
#include "method/settings.h"

/* The updated residual, and what the KSP's solution lacks: in single precision, or of a split system. It is zero outside a refinement. */
typedef struct {
  JBUAOperator *op; /* whose vectors they are */
  Vec           r, x;

  /* Of a split system */
  JBUANorms norms, ratio; /* of r; and the solve's over these, when they were last measured */
  PetscBool measured;     /* x is zero, and the solve's r and norms are the true ones */
  PetscReal missed;       /* the true norm when the estimate last met the goal, or 0 */
} JBUARefinement;

typedef struct {
  KSP                 ksp;
  const JBUASettings *settings;
  JBUAOperator       *op;

  Vec            r;          /* the residual, as updated */
  JBUARefinement refinement; /* while it lasts, r is stale */
  JBUANorms      norms;      /* of the residual */
  PetscReal      shortfall;  /* the factor by which it has yet to fall */
  PetscBool      at_floor;   /* it has been found to rest at what rounding allows */

  JBUACounts counts;
  PetscInt64 searched; /* the products that went into the search for a null vector */

  KSPConvergedReason verdict; /* negative once the method has given up */
  char               diagnosis[400];
  char               attempts[160]; /* what was tried, to follow the diagnosis; or empty */
  PetscBool          unsolvable;    /* that is the diagnosis, and it has been shown */
  const char        *remark;        /* on a solve that converged, or NULL */
} JBUASolve;

extern PetscLogEvent JBUA_Mutate, JBUA_Select, JBUA_Recombine, JBUA_Rescue;

/* solve/solve.c. Begin starts a use of the operator, which the caller ends. */
PetscErrorCode JBUASolveBegin(JBUASolve *solve);
PetscErrorCode JBUAMeasure(JBUASolve *solve, PetscBool zero_guess);        /* sets r and its norms from the KSP's solution */
PetscErrorCode JBUAMeasureUnprojected(JBUASolve *solve, JBUANorms *norms); /* of b − A x, with any part in the null space */
PetscErrorCode JBUASolveDecoupled(JBUASolve *solve);                       /* changes the KSP's solution and r */
PetscErrorCode JBUAGiveUp(JBUASolve *solve, KSPConvergedReason verdict, const char diagnosis[]);

/* solve/nullspace.c: sets the operator's projection for this b. */
PetscErrorCode JBUAChooseProjection(JBUASolve *solve);

/* solve/solvability.c: gives up, and says why, if it can show that the system has no solution. Unless the user has asked for a long search,
   it stays within the limit on iterations. *cut_short, if given, tells whether that has stopped it. */
PetscErrorCode JBUARefuteSolvability(JBUASolve *solve, PetscBool *cut_short);

/* solve/refinement.c. Begin starts from r. Replace brings the KSP's solution and r up to date, and goes on. End does so for the solution
   alone. Show copies the updated residual into r. The last two do nothing outside a refinement. */
PetscErrorCode JBUABeginRefinement(JBUASolve *solve);
PetscErrorCode JBUAReplaceResidual(JBUASolve *solve, PetscReal *gap); /* |(true − updated residual, d)|, unless NULL */
PetscErrorCode JBUAEndRefinement(JBUASolve *solve);
PetscErrorCode JBUAShowResidual(JBUASolve *solve);

/* solve/split.c. Load takes the solve's r. Follow sets the solve's norms after a step, and measures them if they meet the goal. */
PetscErrorCode JBUALoadSplit(JBUASolve *solve);
PetscErrorCode JBUAFollowSplit(JBUASolve *solve, PetscReal goal);
PetscErrorCode JBUAAddSplitSteps(JBUASolve *solve, Vec x);
PetscErrorCode JBUAShowSplitResidual(JBUASolve *solve);

static inline PetscBool JBUAIsSplit(const JBUASolve *solve)
{
  return (PetscBool)(solve->refinement.r && solve->refinement.op != solve->op);
}

/* What a recurrence works on. */
static inline JBUAOperator *JBUAWorkingOperator(const JBUASolve *solve)
{
  return solve->refinement.r ? solve->refinement.op : solve->op;
}

static inline JBUANorms *JBUAWorkingNorms(JBUASolve *solve)
{
  return JBUAIsSplit(solve) ? &solve->refinement.norms : &solve->norms;
}
static inline Vec JBUAWorkingResidual(const JBUASolve *solve)
{
  return solve->refinement.r ? solve->refinement.r : solve->r;
}

static inline Vec JBUAWorkingSolution(const JBUASolve *solve)
{
  return solve->refinement.x ? solve->refinement.x : solve->ksp->vec_sol;
}

/* Does a monitor, or a test of the user's own, see each iteration? */
static inline PetscBool JBUAIsWatched(KSP ksp)
{
  return (PetscBool)(ksp->numbermonitors || (ksp->converged != KSPConvergedSkip && ksp->converged != KSPConvergedDefault));
}

/* Unless the user has chosen a norm, ||M⁻¹r|| is tested beside ||r||. */
static inline PetscBool JBUATestsBothNorms(KSP ksp)
{
  return (PetscBool)(ksp->normtype_set == KSP_NORM_DEFAULT);
}

/* PETSc's tolerance for a norm that is relative to this one. */
static inline PetscReal JBUATolerance(KSP ksp, PetscReal reference)
{
  return PetscMax(ksp->rtol * reference, ksp->abstol);
}

/* Once ||r|| has met its tolerance, ||M⁻¹r|| may be so many times above its own. Rows of like size never need more. */
#define JBUA_SLACK 10

/* An updated norm is believed until it has fallen to this share of the last recomputed one. */
#define JBUA_BELIEVED_SHARE (100 * PETSC_MACHINE_EPSILON)
