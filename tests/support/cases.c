/* A system with its KSP, and what the solver's tests expect of one. */
#include <petsc/private/kspimpl.h>
#include "support/cases.h"
#include "ksp/jbuaimpl.h"
#include "support/dense.h"

static PetscErrorCode Create(Case *c, Mat A, const char format[], va_list arguments)
{
  PetscErrorCode code;

  *c = (Case){.A = A};
  (void)vsnprintf(c->label, sizeof(c->label), format, arguments);
  PetscCall(MatCreateVecs(A, &c->x, &c->b));
  PetscCall(CaseDrawRhs(c, 0));
  PetscCall(PetscOptionsCreate(&c->options));
  PetscCall(PetscOptionsInsertString(c->options, "-ksp_type jbua -ksp_rtol 1e-8 -ksp_atol 0"));
  PetscCall(PetscOptionsInsertString(c->options, c->label));
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)A), &c->ksp));
  PetscCall(KSPSetOperators(c->ksp, A, A));
  PetscCall(KSPSetResidualHistory(c->ksp, NULL, PETSC_DECIDE, PETSC_TRUE));
  PetscCall(PetscOptionsPush(c->options));
  code = KSPSetFromOptions(c->ksp);
  PetscCall(PetscOptionsPop());
  return code;
}

PetscErrorCode CaseCreate(Case *c, Mat A, const char format[], ...)
{
  PetscErrorCode code;
  va_list        arguments;

  PetscCall(PetscObjectReference((PetscObject)A));
  va_start(arguments, format);
  code = Create(c, A, format, arguments);
  va_end(arguments);
  return code;
}

PetscErrorCode CaseCreateOnGrid(Case *c, TestGrid grid, const char format[], ...)
{
  PetscErrorCode code;
  va_list        arguments;
  Mat            A;

  PetscCall(TestGridMatrix(grid, &A));
  va_start(arguments, format);
  code = Create(c, A, format, arguments);
  va_end(arguments);
  return code;
}

PetscErrorCode CaseDestroy(Case *c)
{
  PetscCall(KSPDestroy(&c->ksp));
  PetscCall(PetscOptionsDestroy(&c->options));
  PetscCall(VecDestroy(&c->x));
  PetscCall(VecDestroy(&c->b));
  return MatDestroy(&c->A);
}

PetscErrorCode CaseDrawRhs(Case *c, uint64_t seed)
{
  PetscCall(TestNoise(c->x, seed));
  PetscCall(MatMult(c->A, c->x, c->b));
  return VecZeroEntries(c->x);
}

static PetscErrorCode Residual(const Case *c, Vec r)
{
  PetscCall(c->transpose ? MatMultTranspose(c->A, c->x, r) : MatMult(c->A, c->x, r));
  return VecAYPX(r, -1, c->b);
}

static PetscErrorCode ReadCounts(Case *c)
{
  PetscBool jbua;

  PetscCall(PetscObjectTypeCompare((PetscObject)c->ksp, KSPJBUA, &jbua));
  if (!jbua) return PETSC_SUCCESS;
  PetscCall(KSPJBUAGetSweepCount(c->ksp, &c->sweeps));
  PetscCall(KSPJBUAGetProductCount(c->ksp, &c->products));
  PetscCall(KSPJBUAGetReductionCount(c->ksp, &c->reductions));
  return KSPJBUAGetKernelInUse(c->ksp, &c->kernel, NULL);
}

PetscErrorCode CaseSolve(Case *c)
{
  PetscErrorCode code;
  PetscInt       its;
  PetscReal      size;
  Vec            r;

  PetscCall(PetscOptionsPush(c->options));
  code = c->transpose ? KSPSolveTranspose(c->ksp, c->b, c->x) : KSPSolve(c->ksp, c->b, c->x);
  PetscCall(PetscOptionsPop());
  PetscCall(code);
  PetscCall(KSPGetConvergedReason(c->ksp, &c->reason));
  PetscCall(KSPGetIterationNumber(c->ksp, &its));
  c->its = (int)its;
  PetscCall(VecDuplicate(c->b, &r));
  PetscCall(Residual(c, r));
  PetscCall(VecNorm(r, NORM_2, &c->residual));
  PetscCall(VecNorm(c->b, NORM_2, &size));
  if (size > 0) c->residual /= size;
  PetscCall(VecDestroy(&r));
  return ReadCounts(c);
}

/* In the KSP's own norm. */
static PetscErrorCode Measure(const Case *c, Vec v, PetscReal *norm)
{
  KSPNormType type;
  PC          pc;
  Vec         z;

  PetscCall(KSPGetNormType(c->ksp, &type));
  if (type != KSP_NORM_PRECONDITIONED) return VecNorm(v, NORM_2, norm);
  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(VecDuplicate(v, &z));
  PetscCall(c->transpose ? PCApplyTranspose(pc, v, z) : PCApply(pc, v, z));
  PetscCall(VecNorm(z, NORM_2, norm));
  return VecDestroy(&z);
}

PetscErrorCode CaseExpectHonest(const Case *c)
{
  PetscReal rtol, atol, left, size, backward_error = 1;
  Vec       r;

  CaseExpect(c, c->reason, "No reason is set");
  if (c->reason < 0) return PETSC_SUCCESS;
  PetscCall(KSPGetTolerances(c->ksp, &rtol, &atol, NULL, NULL));
  PetscCall(VecDuplicate(c->b, &r));
  PetscCall(Residual(c, r));
  PetscCall(Measure(c, r, &left));
  PetscCall(Measure(c, c->b, &size));

  /* Only the default test may accept a residual that rounding keeps above the tolerance. */
  const PetscBool met = (PetscBool)(left <= 1.001 * PetscMax(rtol * size, atol));

  if (!met && c->ksp->normtype_set == KSP_NORM_DEFAULT) PetscCall(TestBackwardError(c->A, c->transpose, c->b, c->x, &backward_error));
  CaseExpect(c, met || backward_error <= 8 * PETSC_MACHINE_EPSILON, "%s, but the residual is %g of %g", KSPConvergedReasons[c->reason],
             (double)left, (double)size);
  return VecDestroy(&r);
}

PetscErrorCode CaseConverges(Case *c)
{
  PetscCall(CaseSolve(c));
  CaseExpect(c, c->reason > 0, "%s after %d iterations, at %g", KSPConvergedReasons[c->reason], c->its, (double)c->residual);
  return CaseExpectHonest(c);
}

PetscErrorCode CaseFails(Case *c)
{
  const char *diagnosis;

  PetscCall(CaseSolve(c));
  CaseExpect(c, c->reason < 0, "%s after %d iterations, at %g", KSPConvergedReasons[c->reason], c->its, (double)c->residual);
  PetscCall(KSPJBUAGetDiagnosis(c->ksp, &diagnosis));
  CaseExpect(c, *diagnosis, "%s has no diagnosis", KSPConvergedReasons[c->reason]);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExpectFinite(const Case *c)
{
  PetscReal size;

  PetscCall(VecNorm(c->x, NORM_1, &size));
  CaseExpect(c, !PetscIsInfOrNanReal(size), "x is not finite after %s", KSPConvergedReasons[c->reason]);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExpectSolution(const Case *c, Vec x, PetscReal tolerance)
{
  PetscReal distance;

  PetscCall(TestDistance(c->x, x, &distance));
  CaseExpect(c, distance <= tolerance, "x is off by %g, more than %g", (double)distance, (double)tolerance);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExpectDirect(const Case *c, PetscReal tolerance)
{
  Vec direct;

  PetscCall(VecDuplicate(c->x, &direct));
  PetscCall(TestDirectSolve(c->A, c->transpose, c->b, direct));
  PetscCall(CaseExpectSolution(c, direct, tolerance));
  return VecDestroy(&direct);
}

PetscErrorCode CaseExpectDiagnosis(const Case *c, const char words[], PetscBool present)
{
  const char *diagnosis;

  PetscCall(KSPJBUAGetDiagnosis(c->ksp, &diagnosis));
  CaseExpect(c, !strstr(diagnosis, words) == !present, "The diagnosis is \"%s\"", diagnosis);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExpectView(const Case *c, const char words[])
{
  char        text[16384] = "";
  FILE       *file        = fmemopen(text, sizeof(text) - 1, "w");
  PetscViewer viewer;

  PetscCall(PetscViewerASCIIOpenWithFILE(PetscObjectComm((PetscObject)c->A), file, &viewer));
  PetscCall(KSPView(c->ksp, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  (void)fclose(file);
  CaseExpect(c, PetscGlobalRank || strstr(text, words), "No \"%s\" in the view:\n%s", words, text);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExpectHistory(const Case *c, const Case *other, PetscReal tolerance)
{
  const PetscReal *ours, *theirs;
  PetscInt         count, other_count;
  PetscReal        largest = 0;

  PetscCall(KSPGetResidualHistory(c->ksp, &ours, &count));
  PetscCall(KSPGetResidualHistory(other->ksp, &theirs, &other_count));
  CaseExpect(c, c->its == other->its && count == other_count, "%d iterations, but %d with %s", c->its, other->its, other->label);
  for (int k = 0; k < PetscMin(count, other_count); k++) {
    largest = PetscMax(largest, theirs[k]);
    CaseExpect(c, PetscAbsReal(ours[k] - theirs[k]) <= tolerance * largest, "Norm %d is %.17g, but %.17g with %s", k, (double)ours[k],
               (double)theirs[k], other->label);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExpectLikeNew(const Case *c, PetscReal tolerance)
{
  Case fresh;

  PetscCall(CaseCreate(&fresh, c->A, "%s", c->label));
  PetscCall(VecCopy(c->b, fresh.b));
  PetscCall(CaseSolve(&fresh));
  PetscCall(CaseExpectHistory(c, &fresh, tolerance));
  PetscCall(CaseExpectSolution(c, fresh.x, tolerance));
  return CaseDestroy(&fresh);
}

PetscErrorCode TestConverges(Mat A, const char options[], const char more[])
{
  Case c;

  PetscCall(CaseCreate(&c, A, "%s %s", options, more));
  PetscCall(CaseConverges(&c));
  return CaseDestroy(&c);
}

PetscErrorCode TestEachVariant(PetscErrorCode (*check)(const char options[]))
{
  const char *const variants[] = {PACKED, PLAIN ACCELERATE,  PACKED ACCELERATE "-ksp_jbua_sweeps 5",
                                  PLAIN,  PACKED ACCELERATE, PLAIN ACCELERATE "-ksp_jbua_sweeps 5"};

  for (PetscInt k = 0; k < Length(variants) / (PetscGlobalSize == 1 ? 1 : 2); k++) PetscCall(check(variants[k]));
  return PETSC_SUCCESS;
}

void TestAllowUnusedSettings(void)
{
  KSPJBUAWarned = UINT32_MAX;
}

PetscErrorCode TestAttachConstants(Mat A)
{
  MatNullSpace constants;

  PetscCall(MatNullSpaceCreate(PetscObjectComm((PetscObject)A), PETSC_TRUE, 0, NULL, &constants));
  PetscCall(MatSetNullSpace(A, constants));
  PetscCall(MatSetTransposeNullSpace(A, constants));
  return MatNullSpaceDestroy(&constants);
}
