/* The norms that the test of convergence looks at. The methods update the residual, which drifts from b − A x: so it is recomputed now
   and then, and always before convergence is reported. */
#include "ksp/convergence.h"

static const PetscReal few = 4; /* times the noise of one product is what rounding allows */

/* A residual in the range is at most 1 / cos times its projection, for the angle between the left and the right null vector. That is √n
   or less if neither changes sign. This is the margin over it. */
static const PetscReal obliqueness = 100;

static PetscErrorCode RowScaledNorm(JBUASolve *solve, Vec v, PetscReal *norm)
{
  Vec z;

  PetscFunctionBegin;
  PetscCall(JBUAGetScaling(solve->op));
  PetscCall(JBUABorrow(solve->op, &z));
  PetscCall(solve->op->dinv && (solve->op->facts.jacobi || !solve->ksp->transpose_solve) ? VecPointwiseMult(z, solve->op->dinv, v)
                                                                                         : VecCopy(v, z));
  PetscCall(JBUAVecNorm(solve->op, z, norm));
  JBUAReturn(solve->op, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As the second norm it scales the rows where the preconditioner does not: if there is none, or if Gauss-Seidel mutation ignores it. */
static PetscErrorCode PreconditionedNorm(JBUASolve *solve, Vec v, PetscReal *norm)
{
  PetscBool none;
  Vec       z;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)solve->ksp->pc, PCNONE, &none));
  if (solve->ksp->normtype != KSP_NORM_PRECONDITIONED && (none || solve->settings->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL)) {
    PetscCall(RowScaledNorm(solve, v, norm));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (solve->op->facts.jacobi && solve->op->dinv && !solve->op->null_space && !solve->ksp->transpose_solve) {
    PetscCall(JBUAVecScaledNorm(solve->op, solve->op->dinv, v, norm));
    if (*norm > 0) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(solve->op, &z));
  PetscCall(JBUAPrecondition(solve->op, v, z));
  PetscCall(JBUAVecNorm(solve->op, z, norm));
  JBUAReturn(solve->op, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PreconditionedResidual(JBUASolve *solve, PetscReal *norm)
{
  PetscFunctionBegin;
  PetscCall(JBUAShowResidual(solve));
  PetscCall(PreconditionedNorm(solve, solve->r, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARowScaledMeets(const JBUAConvergence *c, PetscBool *meets)
{
  JBUASolve *solve = c->method->solve;
  PetscReal  left, whole;

  PetscFunctionBegin;
  PetscCall(RowScaledNorm(solve, solve->r, &left));
  PetscCall(RowScaledNorm(solve, solve->ksp->vec_rhs, &whole));
  *meets = (PetscBool)(left <= solve->ksp->rtol * whole);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAUpdateFirstNorm(JBUAConvergence *c)
{
  JBUASolve *solve = c->method->solve;
  KSP        ksp   = solve->ksp;

  PetscFunctionBegin;
  ksp->rnorm = c->unprojected * solve->norms.plain;
  if (ksp->normtype == KSP_NORM_PRECONDITIONED) PetscCall(PreconditionedResidual(solve, &ksp->rnorm));
  c->first.value    = ksp->rnorm;
  c->second.value   = -1;
  c->floors_current = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A part that is too large for a b in the range is b's own, and stays left out. A norm with M⁻¹ leaves it out in any PETSc solver. */
PetscErrorCode JBUACountProjectedPart(JBUAConvergence *c)
{
  JBUASolve *solve = c->method->solve;
  JBUANorms  whole;
  PetscInt   rows;

  PetscFunctionBegin;
  solve->remark = "any part of b outside the range of the matrix was left out, along the attached null space";
  if (solve->ksp->normtype == KSP_NORM_PRECONDITIONED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAMeasureUnprojected(solve, &whole));
  PetscCall(VecGetSize(solve->r, &rows));
  c->unprojected = 1;
  if (whole.scaled < obliqueness * PetscSqrtReal((PetscReal)rows) * solve->norms.scaled) {
    c->unprojected = whole.plain / solve->norms.plain;
    solve->remark  = NULL;
  }
  c->first.value = solve->ksp->rnorm = c->unprojected * solve->norms.plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindSecondNorm(JBUAConvergence *c)
{
  JBUASolve *solve = c->method->solve;

  PetscFunctionBegin;
  if (c->second.reference < 0) {
    PetscCall(PreconditionedNorm(solve, solve->ksp->vec_rhs, &c->second.reference));
    c->second.believed = JBUA_BELIEVED_SHARE * c->second.reference;
  }
  if (c->second.value < 0 && JBUAHasSecondNorm(solve)) c->second.value = solve->norms.scaled;
  if (c->second.value < 0) PetscCall(PreconditionedResidual(solve, &c->second.value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* floor = few (||defect|| + ε ||size||). *ratio = ||defect|| / ||size|| */
static PetscErrorCode SetFloor(JBUASolve *solve, PetscBool preconditioned, Vec defect, Vec size, JBUATestedNorm *norm, PetscReal *ratio)
{
  PetscReal noise, usual;

  PetscFunctionBegin;
  PetscCall(preconditioned ? PreconditionedNorm(solve, defect, &noise) : JBUAVecNorm(solve->op, defect, &noise));
  PetscCall(preconditioned ? PreconditionedNorm(solve, size, &usual) : JBUAVecNorm(solve->op, size, &usual));
  norm->floor = few * (noise + PETSC_MACHINE_EPSILON * usual);
  if (ratio) *ratio = usual > 0 ? noise / usual : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x is split at random into u + v. Then A u is about |A| |x|, and A x − A u − A v is the noise of a product, whatever computes it. */
static PetscErrorCode MeasureFloors(JBUAConvergence *c)
{
  JBUASolve  *solve = c->method->solve;
  KSP         ksp   = solve->ksp;
  PetscReal   noise;
  PetscScalar energy;
  Vec         u, Au, defect;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(solve->op, JBUA_STREAM_NOISE, &u));
  PetscCall(JBUABorrow(solve->op, &Au));
  PetscCall(JBUABorrow(solve->op, &defect));
  PetscCall(VecPointwiseMult(u, u, ksp->vec_sol));
  PetscCall(JBUAMult(solve->op, u, Au));
  PetscCall(JBUAVecDots(solve->op, Au, 1, &u, &energy));
  c->energy_floor = few * PETSC_MACHINE_EPSILON * PetscAbsScalar(energy);
  PetscCall(VecAYPX(u, -1, ksp->vec_sol));
  PetscCall(JBUAResidual(solve->op, ksp->vec_rhs, u, defect));
  JBUAReturn(solve->op, &u);
  PetscCall(VecAXPBYPCZ(defect, -1, -1, 1, Au, solve->r)); /* (b − A v) − A u − (b − A x) */
  PetscCall(SetFloor(solve, (PetscBool)(ksp->normtype == KSP_NORM_PRECONDITIONED), defect, Au, &c->first, &noise));
  c->first.floor *= c->unprojected;
  if (c->twofold) PetscCall(SetFloor(solve, PETSC_TRUE, defect, Au, &c->second, NULL));
  JBUAReturn(solve->op, &Au);
  JBUAReturn(solve->op, &defect);

  /* An operator that is further from linear than this is not noisy but wrong. */
  c->floors_current = (PetscBool)(noise < 1e-3);
  c->inexact        = (PetscBool)(noise > 1e4 * PETSC_MACHINE_EPSILON);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets *believed, and tells whether the updated value had drifted. */
static PetscBool Compare(PetscReal recomputed, PetscReal updated, PetscReal *believed)
{
  const PetscBool drifted = (PetscBool)(recomputed > (PetscReal)1.1 * updated);

  *believed = recomputed * (drifted ? (PetscReal)0.01 : JBUA_BELIEVED_SHARE);
  return drifted;
}

PetscErrorCode JBUARecompute(JBUAConvergence *c)
{
  JBUASolve      *solve = c->method->solve;
  const PetscReal first = c->first.value, second = c->second.value, scaled = solve->norms.scaled;
  PetscBool       stuck = (PetscBool)(solve->verdict == KSP_DIVERGED_BREAKDOWN);

  PetscFunctionBegin;
  PetscCall(c->method->ops->refresh(c->method));
  PetscCall(JBUAUpdateFirstNorm(c));
  c->recomputed = PETSC_TRUE;
  if (PetscIsInfOrNanReal(c->first.value)) PetscFunctionReturn(PETSC_SUCCESS);
  if (solve->op->weights) (void)Compare(solve->norms.scaled, scaled, &c->scaled_believed);
  if (Compare(c->first.value, first, &c->first.believed) && c->first.value > PetscMin(solve->ksp->ttol, c->demanded)) stuck = PETSC_TRUE;
  if (c->twofold && (stuck || second >= 0)) {
    PetscCall(JBUAFindSecondNorm(c));
    if (second >= 0 && Compare(c->second.value, second, &c->second.believed) && c->second.value > JBUA_SLACK * JBUASecondTolerance(c))
      stuck = PETSC_TRUE;
  }
  if (stuck) PetscCall(MeasureFloors(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The second norm is looked at only when the first has nothing more to give. Under a costly preconditioner, the first look is at the
   recomputed residual: that is usually the only one. */
static PetscErrorCode IsDue(JBUAConvergence *c, PetscBool *due)
{
  JBUASolve      *solve  = c->method->solve;
  KSP             ksp    = solve->ksp;
  const PetscBool met    = (PetscBool)(c->first.value <= PetscMin(ksp->ttol, c->demanded));
  const PetscInt  period = c->method->ops->refresh_period;

  PetscFunctionBegin;
  if (c->twofold && (met || c->first.value <= c->first.floor) && (solve->op->facts.jacobi || c->second.reference >= 0)) {
    PetscCall(JBUAFindSecondNorm(c));

    const PetscReal tolerance = (met ? JBUA_SLACK : 1) * JBUASecondTolerance(c);

    *due = (PetscBool)(c->second.value <= PetscMax(tolerance, c->second.believed));
    if (met && c->second.value <= tolerance) c->claimed = PETSC_TRUE;
  } else {
    *due = (PetscBool)(met || c->first.value <= c->first.believed || (solve->op->weights && solve->norms.scaled <= c->scaled_believed));
    if (met) c->claimed = PETSC_TRUE;
  }
  if (c->first.value == 0 || solve->verdict == KSP_DIVERGED_BREAKDOWN || (period && ksp->its % period == 0)) *due = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARecomputeIfDue(JBUAConvergence *c)
{
  PetscBool due = PETSC_FALSE;

  PetscFunctionBegin;
  if (!c->recomputed) PetscCall(IsDue(c, &due));
  if (due) PetscCall(JBUARecompute(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}
