/* The public calls on a spectrum. */
#include "spectrum/spectrum.h"

/* The condition number of an eigenvalue from which a matrix counts as strongly non-normal. */
#define ILL_CONDITIONED 1e3
#define LONG_CHAIN      10 /* of diagonal blocks, likewise */

static PetscErrorCode CheckArguments(JBUASpectrum s, PetscReal omega, const void *result)
{
  PetscFunctionBegin;
  PetscCheck(s && result, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The spectrum and the result must not be NULL");
  PetscCheck(!PetscIsInfOrNanReal(omega), s->comm, PETSC_ERR_ARG_OUTOFRANGE, "A relaxation factor must be finite, not %g", (double)omega);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUASpectrumComputeRadius - Estimates the spectral radius of the iteration matrix at one relaxation factor

  Collective

  Input Parameters:
+ spectrum - from `KSPJBUAGetSpectrum()`
- omega    - the factor, which may be any finite number

  Output Parameter:
. rho - the estimate; it has converged if its error is under 1e-6 times the larger of 1 and its value

  Level: intermediate

  Note:
  Under Jacobi mutation a few eigenvalues give the radius at every factor, so that most calls cost nothing.

.seealso: `KSPJBUAGetSpectrum()`, `JBUASpectrumComputeSweeps()`, `JBUASpectrumGetCaution()`
@*/
PetscErrorCode JBUASpectrumComputeRadius(JBUASpectrum spectrum, PetscReal omega, JBUAEstimate *rho)
{
  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, omega, rho));
  PetscCall(JBUAFindStructure(spectrum));
  if (spectrum->obstacle) *rho = JBUAEstimateUnknown();
  else if (spectrum->mutation == KSP_JBUA_MUTATION_JACOBI) PetscCall(JBUAJacobiRadius(spectrum, omega, rho));
  else PetscCall(JBUAGaussSeidelRadius(spectrum, omega, rho));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUASpectrumComputeNorm - Estimates the 2-norm of the iteration matrix at one relaxation factor

  Collective

  Input Parameters:
+ spectrum - from `KSPJBUAGetSpectrum()`
- omega    - the factor

  Output Parameter:
. norm - the estimate, which is NaN and not converged if there are over 1024 rows and the matrix or the preconditioner has no transpose

  Level: intermediate

  Note:
  Each factor takes a singular value solve, unless the iteration matrix is Hermitian.

.seealso: `KSPJBUAGetSpectrum()`, `JBUASpectrumComputeRadius()`
@*/
PetscErrorCode JBUASpectrumComputeNorm(JBUASpectrum spectrum, PetscReal omega, JBUAEstimate *norm)
{
  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, omega, norm));
  PetscCall(JBUAIterationNorm(spectrum, JBUA_FORM_ERROR, omega, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUASpectrumComputeSweeps - Predicts how many sweeps at a fixed relaxation factor reduce the error by a given ratio

  Collective

  Input Parameters:
+ spectrum - from `KSPJBUAGetSpectrum()`
. omega    - the factor
- rtol     - the ratio, in (0, 1)

  Output Parameter:
. sweeps - log(rtol) / log(rho), rounded up; infinite if the sweeps do not converge, and NaN if the estimate of rho cannot tell

  Level: intermediate

.seealso: `KSPJBUAGetSpectrum()`, `JBUASpectrumComputeRadius()`, `JBUASpectrumGetCaution()`
@*/
PetscErrorCode JBUASpectrumComputeSweeps(JBUASpectrum spectrum, PetscReal omega, PetscReal rtol, PetscReal *sweeps)
{
  JBUAEstimate rho;

  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, omega, sweeps));
  PetscCheck(rtol > 0 && rtol < 1, spectrum->comm, PETSC_ERR_ARG_OUTOFRANGE, "The tolerance must lie in (0, 1), not %g", (double)rtol);
  PetscCall(JBUASpectrumComputeRadius(spectrum, omega, &rho));
  if (rho.converged && rho.value + rho.error < 1) *sweeps = PetscMax(1, PetscCeilReal(PetscLogReal(rtol) / PetscLogReal(rho.value)));
  else *sweeps = rho.converged && rho.value - rho.error >= 1 ? INFINITY : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUASpectrumComputeOptimum - Finds the relaxation factors that converge, and the one with the least spectral radius

  Collective

  Input Parameter:
. spectrum - from `KSPJBUAGetSpectrum()`

  Output Parameter:
. optimum - the result: look at `converged` first, and then at `exists`

  Level: intermediate

  Note:
  The search covers all real factors for Jacobi mutation, and (0, 2) for Gauss-Seidel mutation.
  No factor converges on a singular matrix, unless its null space is attached.

.seealso: `KSPJBUAGetSpectrum()`, `JBUASpectrumComputeRadius()`
@*/
PetscErrorCode JBUASpectrumComputeOptimum(JBUASpectrum spectrum, JBUAOptimum *optimum)
{
  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, 0, optimum));
  PetscCall(JBUAFindStructure(spectrum));
  if (!spectrum->optimum_known && !spectrum->obstacle) {
    if (spectrum->mutation == KSP_JBUA_MUTATION_JACOBI) PetscCall(JBUAJacobiOptimum(spectrum, &spectrum->optimum));
    else PetscCall(JBUAGaussSeidelOptimum(spectrum, &spectrum->optimum));
    spectrum->optimum_known = PETSC_TRUE;
  }
  *optimum = spectrum->optimum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUASpectrumGetEigenvalues - Gets the eigenvalues of the preconditioned matrix B A that the estimates so far rest on

  Not Collective

  Input Parameter:
. spectrum - from `KSPJBUAGetSpectrum()`

  Output Parameters:
+ n     - how many there are: all after a dense solve, else the outer ones; none under Gauss-Seidel mutation, and one of each conjugate
          pair when scalars are real
. re    - their real parts
. im    - their imaginary parts
- error - their errors; the arrays are valid until the next estimate

  Level: advanced

.seealso: `KSPJBUAGetSpectrum()`, `JBUASpectrumComputeOptimum()`
@*/
PetscErrorCode JBUASpectrumGetEigenvalues(JBUASpectrum spectrum, PetscInt *n, const PetscReal *re[], const PetscReal *im[],
                                          const PetscReal *error[])
{
  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, 0, n));
  *n = spectrum->mutation == KSP_JBUA_MUTATION_JACOBI ? spectrum->hull.count : 0;
  if (re) *re = spectrum->hull.re;
  if (im) *im = spectrum->hull.im;
  if (error) *error = spectrum->hull.error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes the caution, if anything has shown the iteration matrix to be strongly non-normal. */
static PetscBool IsNonNormal(JBUASpectrum s)
{
  char sign[96];

  if (s->condition >= ILL_CONDITIONED) (void)snprintf(sign, sizeof(sign), "an eigenvalue has condition number %.0e", (double)s->condition);
  else if (s->structure.decades >= PetscLog10Real(ILL_CONDITIONED))
    (void)snprintf(sign, sizeof(sign), "the diagonal scaling that balances it spans %.0f decades", (double)s->structure.decades);
  else if (s->structure.chain >= LONG_CHAIN)
    (void)snprintf(sign, sizeof(sign), "it is block triangular, with a chain of %" PetscInt_FMT " blocks", s->structure.chain);
  else return PETSC_FALSE;
  (void)snprintf(s->caution, sizeof(s->caution),
                 "the iteration matrix is strongly non-normal (%s), so the error may grow for many sweeps before it falls at the rate of "
                 "the spectral radius",
                 sign);
  return PETSC_TRUE;
}

/*@C
  JBUASpectrumGetCaution - Gets a sentence on why the estimates so far may mislead

  Not Collective

  Input Parameter:
. spectrum - from `KSPJBUAGetSpectrum()`

  Output Parameter:
. caution - the sentence, valid until the next call, or `NULL` if there is no reason for one

  Level: intermediate

.seealso: `KSPJBUAGetSpectrum()`, `JBUASpectrumComputeRadius()`
@*/
PetscErrorCode JBUASpectrumGetCaution(JBUASpectrum spectrum, const char *caution[])
{
  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, 0, caution));
  *caution = NULL;
  if (spectrum->obstacle) *caution = spectrum->obstacle;
  else if (IsNonNormal(spectrum)) *caution = spectrum->caution;
  else if (spectrum->failures) {
    *caution = "an eigensolve did not converge: the outer eigenvalues lie too close together, or the matrix is strongly non-normal";
  } else if ((spectrum->attached[0] || spectrum->attached[1]) && !spectrum->null[spectrum->form].count) {
    *caution = "the attached null space has no vectors or is not one of the matrix, so it is not left out";
  } else if (!spectrum->hull.complete && !JBUAIsTransposable(spectrum)) {
    *caution = "the matrix or the preconditioner has no transpose that passes a test, so the errors assume that the iteration matrix is "
               "nearly normal";
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUASpectrumSetMonitor - Sets a function to call after each product that an estimate takes, so that a long one can show progress

  Logically Collective

  Input Parameters:
+ spectrum - from `KSPJBUAGetSpectrum()`
. monitor  - the function, which gets the number of products so far and must not use the spectrum; or `NULL` for none
- ctx      - its last argument

  Level: advanced

  Note:
  The monitor lasts as long as the spectrum, and so sees the theorem checks of later solves with the same matrix.

.seealso: `KSPJBUAGetSpectrum()`
@*/
PetscErrorCode JBUASpectrumSetMonitor(JBUASpectrum spectrum, JBUASpectrumMonitorFn *monitor, void *ctx)
{
  PetscFunctionBegin;
  PetscCall(CheckArguments(spectrum, 0, spectrum));
  spectrum->monitor     = monitor;
  spectrum->monitor_ctx = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}
