/* An inverse for the Schur complement S = −C − B F⁻¹Bᵀ, from the matrix alone.

   Let D = diag(F), L = −C − B D⁻¹Bᵀ, and N be the skew part of F. Viscosity, inertia and convection add up in F, and so they do in

     S⁻¹ ≈ viscosity diag(L)⁻¹ + inertia L⁻¹ − L⁻¹ B D⁻¹ N D⁻¹Bᵀ L⁻¹

   The first two terms are Cahouet and Chabard's (1988), with factors that are measured. The third is the least-squares commutator (Elman
   et al., 2006). PCLSC takes that of all of F, which is poor for the viscous part. A few generations of jbua stand for L⁻¹. */

#include "method/accelerated/saddle/saddle.h"
#include "base/matrix.h"
#include "base/random.h"

/* Of a solve with L. Its error comes into the third term twice, and a single cycle would nearly double the outer generations. */
static const PetscReal tolerance   = 0.01;
static const PetscInt  generations = 4;

/* Of inverse iteration, which make noise smooth. The last must meet its tolerance, or S would bring its rough residual out again. */
static const int      smoothing_steps       = 2;
static const PetscInt smoothing_generations = 30;

/* Of an inertia that matters only to smooth pressures. An eigenvalue that is too small stalls a restarted recurrence, whereas one that is
   too large costs a step. */
static const PetscReal lift = 2;

/* Of the product of F with a flux: a skew part that is less is rounding, or too little to matter. */
static const PetscReal negligible_skew = 1e-8;

/* flux[0] = D⁻¹Bᵀp, and flux[1] = 2 D⁻¹ N flux[0] */
static PetscErrorCode Convect(const JBUASchur *schur, Vec p)
{
  const Vec *flux = schur->flux;

  PetscFunctionBegin;
  PetscCall(MatMult(schur->Bt, p, flux[0]));
  PetscCall(VecPointwiseMult(flux[0], flux[0], schur->dinv));
  PetscCall(MatMult(schur->F, flux[0], flux[1]));
  PetscCall(MatMultHermitianTranspose(schur->F, flux[0], flux[2]));
  PetscCall(VecAXPY(flux[1], -1, flux[2]));
  PetscCall(VecPointwiseMult(flux[1], flux[1], schur->dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC shell, Vec r, Vec z)
{
  const JBUASchur *schur;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(shell, &schur));
  PetscCall(KSPSolve(schur->solver, r, schur->pressure[0]));
  PetscCall(VecPointwiseMult(z, schur->weights, r));
  PetscCall(VecAXPY(z, schur->inertia, schur->pressure[0]));
  if (!schur->dinv) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Convect(schur, schur->pressure[0]));
  PetscCall(MatMult(schur->B, schur->flux[1], schur->pressure[1]));
  PetscCall(KSPSolve(schur->solver, schur->pressure[1], schur->pressure[0]));
  PetscCall(VecAXPY(z, -0.5, schur->pressure[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 / diag(L), or the same with the magnitudes of the mass. */
static PetscErrorCode SetWeights(JBUASchur *schur, Mat L, Vec mass)
{
  PetscFunctionBegin;
  PetscCall(MatGetDiagonal(L, schur->weights));
  if (mass) {
    PetscCall(VecPointwiseDivide(schur->pressure[0], mass, schur->weights));
    PetscCall(VecAbs(schur->pressure[0]));
    PetscCall(VecPointwiseMult(schur->weights, schur->weights, schur->pressure[0]));
  }
  PetscCall(VecReciprocal(schur->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What each of the first two terms makes of q = S p, over what S⁻¹ does: (q, term q) / (q, p). */
static PetscErrorCode Measure(const JBUASchur *schur, Mat S, Vec p, PetscReal shares[2])
{
  Vec         q = schur->pressure[0], image = schur->pressure[1];
  PetscScalar exact, dots[2];

  PetscFunctionBegin;
  PetscCall(MatMult(S, p, q));
  PetscCall(VecDot(p, q, &exact));
  PetscCall(VecPointwiseMult(image, schur->weights, q));
  PetscCall(VecDot(image, q, dots));
  PetscCall(KSPSolve(schur->solver, q, image));
  PetscCall(VecDot(image, q, dots + 1));
  for (int term = 0; term < 2; term++) shares[term] = PetscAbsScalar(dots[term] / exact);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Limit(KSP solver, PetscInt most)
{
  return KSPSetTolerances(solver, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, most);
}

/* The load has no mean, for a constant pressure may be null, or nearly so if one value is pinned. */
static PetscErrorCode Smooth(const JBUASchur *schur, Vec p)
{
  Vec         load = schur->pressure[0];
  PetscScalar mean;

  PetscFunctionBegin;
  for (int step = 0; step < smoothing_steps; step++) {
    PetscCall(VecPointwiseDivide(load, p, schur->weights));
    PetscCall(VecMean(load, &mean));
    PetscCall(VecShift(load, -mean));
    if (step == smoothing_steps - 1) PetscCall(Limit(schur->solver, smoothing_generations));
    PetscCall(KSPSolve(schur->solver, load, p));
  }
  PetscCall(Limit(schur->solver, generations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The two factors make the sum exact for a rough pressure and for a smooth one. If one would be negative, the other serves alone. */
static PetscErrorCode FitFactors(JBUASchur *schur, Mat S, Vec noise)
{
  PetscReal rough[2], smooth[2];

  PetscFunctionBegin;
  PetscCall(Measure(schur, S, noise, rough));
  PetscCall(Smooth(schur, noise));
  PetscCall(Measure(schur, S, noise, smooth));

  const PetscReal determinant = rough[0] * smooth[1] - rough[1] * smooth[0];

  schur->viscosity = (smooth[1] - rough[1]) / determinant;
  schur->inertia   = (rough[0] - smooth[0]) / determinant;
  if (!(schur->viscosity > 0)) schur->viscosity = 0, schur->inertia = 1 / PetscSqrtReal(rough[1]) / PetscSqrtReal(smooth[1]);
  else if (!(schur->inertia > 0)) schur->inertia = 0, schur->viscosity = 1 / PetscSqrtReal(rough[0]) / PetscSqrtReal(smooth[0]);

  if (lift * schur->inertia * rough[1] < 1) schur->inertia *= lift;
  PetscCall(VecScale(schur->weights, schur->viscosity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row that no constraint reaches takes no part: a Dirichlet row whose column stays would pass for convection. */
static PetscErrorCode FindConvection(JBUASchur *schur, Vec noise)
{
  PetscReal skew, whole;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(schur->F, &schur->dinv, NULL));
  for (int k = 0; k < 3; k++) PetscCall(VecDuplicate(schur->dinv, schur->flux + k));
  PetscCall(MatGetRowMaxAbs(schur->Bt, schur->flux[0], NULL));
  PetscCall(MatGetDiagonal(schur->F, schur->dinv));
  PetscCall(VecPointwiseMult(schur->dinv, schur->dinv, schur->flux[0]));
  PetscCall(VecPointwiseDivide(schur->dinv, schur->flux[0], schur->dinv)); /* 0 / 0 gives 0 */
  PetscCall(Convect(schur, noise));
  PetscCall(VecNorm(schur->flux[0], NORM_2, &whole));
  PetscCall(VecNorm(schur->flux[1], NORM_2, &skew));
  if (skew > negligible_skew * whole) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&schur->dinv));
  for (int k = 0; k < 3; k++) PetscCall(VecDestroy(schur->flux + k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Scaled so that no constraint is faint in it. */
static PetscErrorCode CreateNoise(const JBUASchur *schur, PetscInt seed, Vec *noise)
{
  PetscFunctionBegin;
  PetscCall(VecDuplicate(schur->weights, noise));
  PetscCall(JBUAVecSetUniform(*noise, seed, JBUA_STREAM_NOISE, -1, 1));
  PetscCall(VecCopy(schur->weights, schur->pressure[0]));
  PetscCall(VecSqrtAbs(schur->pressure[0]));
  PetscCall(VecPointwiseMult(*noise, *noise, schur->pressure[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(JBUASchur *schur, Mat L, const JBUANextLevel *level)
{
  PetscFunctionBegin;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)L), &schur->solver));
  PetscCall(KSPSetOptionsPrefix(schur->solver, JBUA_PRIVATE_PREFIX));
  PetscCall(KSPSetOperators(schur->solver, L, L));
  PetscCall(JBUAMakeLevelKSP(schur->solver, *level, tolerance, generations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASchurSetUp(JBUASchur *schur, KSP solver, Vec mass, const JBUANextLevel *level, const char *obstacle[])
{
  Mat S, L;
  PC  shell;
  Vec noise;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(solver, &S, &L));
  PetscCall(MatSchurComplementGetSubMatrices(S, &schur->F, NULL, &schur->Bt, &schur->B, NULL));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &shell));
  PetscCall(PCSetType(shell, PCSHELL));
  PetscCall(PCShellSetContext(shell, schur));
  PetscCall(PCShellSetApply(shell, Apply));
  PetscCall(CreateSolver(schur, L, level));
  PetscCall(MatCreateVecs(L, &schur->weights, NULL));
  for (int k = 0; k < 2; k++) PetscCall(VecDuplicate(schur->weights, schur->pressure + k));
  PetscCall(SetWeights(schur, L, mass));
  PetscCall(CreateNoise(schur, level->settings.seed, &noise));
  PetscCall(FindConvection(schur, noise));
  PetscCall(FitFactors(schur, S, noise));
  PetscCall(VecDestroy(&noise));
  *obstacle = PetscIsNormalReal(schur->viscosity + schur->inertia) ? NULL : "the blocks of the saddle point could not be solved";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASchurReset(JBUASchur *schur)
{
  PetscFunctionBegin;
  PetscCall(KSPDestroy(&schur->solver));
  PetscCall(VecDestroy(&schur->weights));
  PetscCall(VecDestroy(&schur->dinv));
  for (int k = 0; k < 3; k++) PetscCall(VecDestroy(schur->flux + k));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(schur->pressure + k));
  *schur = (JBUASchur){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
