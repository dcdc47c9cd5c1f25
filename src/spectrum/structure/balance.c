/* The diagonal similarity that gives a matrix its least Frobenius norm, and so its least departure from normality.

   Under convection the eigenvectors grow exponentially along the wind, and rounding then scatters the eigenvalues. The similarity takes
   that growth out. If one makes every |a_ij| = |a_ji|, a spanning tree gives it. Otherwise Newton's method minimises the convex function
   F(u) = Σ |a_ij|² exp 2(u_j − u_i), whose Hessian is a graph Laplacian. Osborne's iteration, which LAPACK uses, is Gauss-Seidel on the
   same problem, and too slow for a scaling that is smooth. */
#include "spectrum/structure/graph.h"
#include "spectrum/solvers/krylov.h"

#define MOST_MISFIT   (1e-4 * JBUA_ACCURACY)
#define MOST_STEPS    30
#define MOST_HALVINGS 20
#define MOST_EXPONENT 40   /* by which one step may change an entry */
#define LEAST_GAIN    1e-3 /* the share of F that a step must remove for another to follow */

/* |a_ji| for entry k, which is a_ij. */
static PetscErrorCode Opposite(const JBUAGraph *g, PetscInt i, PetscInt k, PetscReal *size)
{
  const PetscInt j = g->column[k];
  PetscInt       place;

  PetscFunctionBegin;
  PetscCall(PetscFindInt(i, g->start[j + 1] - g->start[j], g->column + g->start[j], &place));
  *size = place < 0 ? 0 : PetscAbsScalar(g->value[g->start[j] + place]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values stay as they are unless *misfit is at most MOST_MISFIT. */
static PetscErrorCode Symmetrize(JBUAGraph *g, PetscReal u[], PetscReal *misfit)
{
  PetscReal *step, *factor;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(g->start[g->n], &step, g->start[g->n], &factor));
  *misfit = 0;
  for (PetscInt i = 0; i < g->n && *misfit == 0; i++) {
    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) {
      PetscReal opposite = 0;

      factor[k] = 1;
      if (!JBUAIsEdge(g, i, k)) continue;
      PetscCall(Opposite(g, i, k, &opposite));
      factor[k] = PetscSqrtReal(opposite) / PetscSqrtReal(PetscAbsScalar(g->value[k]));
      if (PetscIsNormalReal(factor[k])) step[k] = PetscLogReal(factor[k]);
      else *misfit = INFINITY;
    }
  }
  if (*misfit == 0) PetscCall(JBUAFitPotential(g, step, u, misfit));
  for (PetscInt k = 0; k < g->start[g->n] && *misfit <= MOST_MISFIT; k++) g->value[k] *= factor[k];
  PetscCall(PetscFree2(step, factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Stretch(const PetscScalar p[], PetscReal length, PetscInt i, PetscInt j)
{
  return PetscExpReal(length * PetscRealPart(p[j] - p[i]));
}

/* F after a step of that length along p. */
static PetscReal Objective(const JBUAGraph *g, const PetscScalar p[], PetscReal length)
{
  PetscReal sum = 0;

  for (PetscInt i = 0; i < g->n; i++) {
    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) {
      if (!JBUAIsEdge(g, i, k)) continue;
      if (PetscAbsReal(length * PetscRealPart(p[g->column[k]] - p[i])) > MOST_EXPONENT) return INFINITY;
      sum += PetscSqr(PetscAbsScalar(g->value[k]) * Stretch(p, length, i, g->column[k]));
    }
  }
  return sum;
}

/* With w_ij = |a_ij|², Newton's step solves L p = ½ (the row sums of W − its column sums), where L is the Laplacian of W + Wᵀ. */
static PetscErrorCode CreateNewtonSystem(const JBUAGraph *g, Mat *L, Vec *rhs)
{
  PetscScalar *weights, *sums, *degrees;
  Mat          W;
  Vec          diagonal;

  PetscFunctionBegin;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, g->n, rhs));
  PetscCall(VecDuplicate(*rhs, &diagonal));
  PetscCall(PetscCalloc1(g->start[g->n], &weights));
  PetscCall(VecGetArray(*rhs, &sums));
  PetscCall(VecGetArray(diagonal, &degrees));
  for (PetscInt i = 0; i < g->n; i++) {
    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) {
      const PetscReal w = JBUAIsEdge(g, i, k) ? PetscSqr(PetscAbsScalar(g->value[k])) : 0;

      weights[k] = -w;
      sums[i] += w / 2;
      sums[g->column[k]] -= w / 2;
      degrees[i] += w;
      degrees[g->column[k]] += w;
    }
  }
  /* L is singular on the constants of each component. */
  for (PetscInt i = 0; i < g->n; i++)
    degrees[i] = PetscIsNormalReal(PetscRealPart(degrees[i])) ? (1 + 1e4 * JBUA_ROUNDING) * degrees[i] : 1;
  PetscCall(VecRestoreArray(*rhs, &sums));
  PetscCall(VecRestoreArray(diagonal, &degrees));

  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, g->n, g->n, (PetscInt *)g->start, (PetscInt *)g->column, weights, &W));
  PetscCall(MatTranspose(W, MAT_INITIAL_MATRIX, L));
  PetscCall(MatAXPY(*L, 1, W, UNKNOWN_NONZERO_PATTERN));
  PetscCall(MatDiagonalSet(*L, diagonal, INSERT_VALUES));
  PetscCall(MatDestroy(&W));
  PetscCall(VecDestroy(&diagonal));
  PetscCall(PetscFree(weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any similarity keeps the eigenvalues, so a rough solve will do, converged or not. */
static PetscErrorCode CreateNewtonStep(const JBUAGraph *g, Vec *step)
{
  KSP ksp;
  PC  pc;
  Mat L;
  Vec rhs;

  PetscFunctionBegin;
  PetscCall(CreateNewtonSystem(g, &L, &rhs));
  PetscCall(VecDuplicate(rhs, step));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOptionsPrefix(ksp, JBUA_SLEPC_PREFIX "balance_"));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCICC));
  PetscCall(KSPSetTolerances(ksp, 1e-3, 0, PETSC_DEFAULT, 300));
  PetscCall(KSPSetOperators(ksp, L, L));
  PetscCall(KSPSolve(ksp, rhs, *step));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&L));
  PetscCall(VecDestroy(&rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step is halved until it lowers F. *gain is the share that it removed. */
static PetscErrorCode Descend(JBUAGraph *g, PetscReal u[], PetscReal *gain)
{
  const PetscScalar *p;
  PetscReal          length = 1, size;
  Vec                step;

  PetscFunctionBegin;
  *gain = 0;
  PetscCall(CreateNewtonStep(g, &step));
  PetscCall(VecNorm(step, NORM_2, &size));
  PetscCall(VecGetArrayRead(step, &p));

  const PetscReal before = PetscIsNormalReal(size) ? Objective(g, p, 0) : 0;

  for (int halvings = 0; halvings < MOST_HALVINGS && PetscIsNormalReal(before) && *gain <= 0; halvings++) {
    length = PetscPowRealInt(2, -halvings);
    *gain  = 1 - Objective(g, p, length) / before;
  }
  for (PetscInt i = 0; i<g->n && * gain> 0; i++) {
    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++)
      if (JBUAIsEdge(g, i, k)) g->value[k] *= Stretch(p, length, i, g->column[k]);
    u[i] += length * PetscRealPart(p[i]);
  }
  PetscCall(VecRestoreArrayRead(step, &p));
  PetscCall(VecDestroy(&step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABalance(JBUAGraph *g, PetscReal u[], PetscReal *misfit)
{
  PetscReal gain = 1;

  PetscFunctionBegin;
  PetscCall(Symmetrize(g, u, misfit));
  if (*misfit <= MOST_MISFIT) PetscFunctionReturn(PETSC_SUCCESS);
  *misfit = 0;
  PetscCall(PetscArrayzero(u, g->n));
  for (int steps = 0; steps < MOST_STEPS && gain > LEAST_GAIN; steps++) PetscCall(Descend(g, u, &gain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
