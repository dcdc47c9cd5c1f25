/* The spectrum of tridiagonal Toeplitz matrices against its closed form: the Jacobi matrix of (b, d, a) has the eigenvalues
   ±2 √(ab) / d · cos(kπ / (n + 1)). Ranks: 1 3 */
#include "spectrum/systems.h"

static PetscReal Cosine(PetscInt n)
{
  return n == 1 ? 0 : PetscCosReal(PETSC_PI / (PetscReal)(n + 1));
}

static PetscErrorCode ExpectOptimum(JBUASpectrum spectrum, PetscReal omega, PetscReal rho, PetscReal limit)
{
  JBUAOptimum optimum;

  PetscFunctionBegin;
  PetscCall(JBUASpectrumComputeOptimum(spectrum, &optimum));
  Expect(optimum.converged && optimum.exists, "No optimum, expected %g", (double)omega);
  Expect(PetscAbsReal(optimum.omega.value / omega - 1) < 1e-6, "omega* is %.10g, expected %.10g", (double)optimum.omega.value,
         (double)omega);
  Expect(PetscAbsReal((optimum.lower + optimum.upper) / limit - 1) < 1e-6 && optimum.lower * optimum.upper == 0,
         "Interval (%g, %g), expected to end at %g", (double)optimum.lower, (double)optimum.upper, (double)limit);
  Expect(PetscAbsReal((1 - optimum.rho.value) / (1 - rho) - 1) < 1e-4, "rho* is %.15g, expected %.15g", (double)optimum.rho.value,
         (double)rho);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A ± pair at ω = 1. At n = 3000, ρ is within 1e-6 of 1. */
static PetscErrorCode TestLaplacian(PetscInt n, PetscReal scale)
{
  const PetscReal c = Cosine(n);
  JBUASpectrum    spectrum;
  JBUAEstimate    norm;
  PetscReal       sweeps;
  KSP             ksp;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(n, -scale, 2 * scale, -scale, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  for (PetscInt i = -4; i <= 12; i++) PetscCall(ExpectRadius(spectrum, i / 4.0, PetscAbsReal(1 - i / 4.0) + PetscAbsReal(i / 4.0) * c));
  PetscCall(ExpectOptimum(spectrum, 1, c, 2 / (1 + c)));
  PetscCall(JBUASpectrumComputeNorm(spectrum, 0.5, &norm));
  PetscCall(ExpectEstimate("norm", 0.5, norm, (1 + c) / 2));
  PetscCall(JBUASpectrumComputeSweeps(spectrum, 0.5, 1e-8, &sweeps));
  Expect(PetscAbsReal(sweeps - PetscLogReal(1e-8) / PetscLogReal((1 + c) / 2)) <= 1 + 1e-4 * sweeps, "%g sweeps", (double)sweeps);
  PetscCall(JBUASpectrumComputeSweeps(spectrum, 2.5, 1e-8, &sweeps));
  Expect(sweeps == INFINITY, "%g sweeps at a factor that diverges", (double)sweeps);
  Expect(spectrum->eigensolves == 2, "%" PetscInt_FMT " eigensolves for a symmetric matrix", spectrum->eigensolves);
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The dominant pair is 1 ± im. */
static PetscErrorCode TestComplexPair(PetscInt n)
{
  const PetscReal im = 2 * Cosine(n), best = 1 / (1 + im * im);
  JBUASpectrum    spectrum;
  const char     *caution;
  KSP             ksp;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(n, 1, -1, -1, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(ExpectOptimum(spectrum, best, im * PetscSqrtReal(best), 2 * best));
  for (PetscInt i = 1; i <= 200; i++) PetscCall(ExpectRadius(spectrum, i / 100.0, PetscHypotReal(1 - i / 100.0, im * i / 100.0)));
  Expect(spectrum->eigensolves <= 6, "%" PetscInt_FMT " eigensolves for 200 factors", spectrum->eigensolves);
  PetscCall(JBUASpectrumGetCaution(spectrum, &caution));
  Expect(!caution, "A caution for a normal matrix: %s", caution);
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With strong convection, rounding would move the eigenvalues far, but a diagonal scaling makes the matrix symmetric. With the
   strongest it is triangular. */
static PetscErrorCode TestNonNormal(PetscInt n, PetscReal wind)
{
  const PetscReal c = PetscSqrtReal(1 - wind * wind) * Cosine(n);
  JBUASpectrum    spectrum;
  const char     *caution;
  KSP             ksp;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(n, -1 - wind, 2, -1 + wind, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(ExpectOptimum(spectrum, 1, c, 2 / (1 + c)));
  for (PetscInt i = 1; i <= 4; i++) PetscCall(ExpectRadius(spectrum, i / 2.0, PetscAbsReal(1 - i / 2.0) + i / 2.0 * c));
  PetscCall(JBUASpectrumGetCaution(spectrum, &caution));
  Expect(caution && strstr(caution, "non-normal"), "No caution at n = %" PetscInt_FMT " and wind %g", n, (double)wind);
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The eigenvalues are 1 and 1 ± √(ab), nearly a Jordan block, behind a preconditioner that hides the entries. An estimate may fail, but
   must then say so. */
static PetscErrorCode TestNearlyDefective(uint64_t state)
{
  const PetscReal   a = TestUniform(&state, 0.05, 0.5), b = PetscPowReal(10, TestUniform(&state, -16, -11));
  const PetscScalar entries[] = {1, 0, 0, TestUniform(&state, -0.5, 0.5), 1, b, 0.3, a, 1};
  JBUASpectrum      spectrum;
  JBUAEstimate      rho;
  KSP               ksp;
  Mat               A;

  PetscFunctionBegin;
  PetscCall(CreateFromArray(3, entries, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCPBJACOBI, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  for (PetscInt i = 1; i <= 3; i += 2) {
    const PetscReal omega = i / 2.0, exact = 0.5 + omega * PetscSqrtReal(a * b);

    PetscCall(JBUASpectrumComputeRadius(spectrum, omega, &rho));
    Expect(!rho.converged || PetscAbsReal(rho.value - exact) <= rho.error, "rho(%g) is %.10g with error %g, expected %.10g", (double)omega,
           (double)rho.value, (double)rho.error, (double)exact);
  }
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Young's theory of SOR, which holds on one rank. */
static PetscErrorCode TestGaussSeidel(PetscInt n)
{
  const PetscReal c = Cosine(n), best = 2 / (1 + PetscSqrtReal(1 - c * c));
  JBUASpectrum    spectrum;
  JBUAOptimum     optimum;
  KSP             ksp;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(n, -1, 2, -1, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  PetscCall(JBUASpectrumOf(ksp, KSP_JBUA_MUTATION_GAUSS_SEIDEL, PETSC_FALSE, &spectrum));
  PetscCall(ExpectRadius(spectrum, 1, c * c));
  PetscCall(ExpectRadius(spectrum, 1.95, 0.95));
  PetscCall(JBUASpectrumComputeOptimum(spectrum, &optimum));
  Expect(optimum.converged && PetscAbsReal(optimum.omega.value - best) <= optimum.omega.error && optimum.omega.error < 1e-3,
         "omega* is %g with error %g, expected %g", (double)optimum.omega.value, (double)optimum.omega.error, (double)best);
  Expect(optimum.lower == 0 && PetscAbsReal(optimum.upper - 2) < 1e-3, "Interval (%g, %g)", (double)optimum.lower, (double)optimum.upper);
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no preconditioner, a negative definite matrix needs negative factors. A change of matrix or of preconditioner is noticed. */
static PetscErrorCode TestChanges(void)
{
  const PetscReal c = Cosine(30);
  JBUASpectrum    spectrum;
  KSP             ksp;
  PC              pc;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(30, 5, -10, 5, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCNONE, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(ExpectOptimum(spectrum, -0.1, c, -0.2 / (1 + c)));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  Expect(spectrum->eigensolves == 2, "The spectrum of an unchanged matrix was not kept");
  PetscCall(MatScale(A, -1));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(ExpectOptimum(spectrum, 0.1, c, 0.2 / (1 + c)));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(ExpectOptimum(spectrum, 1, c, 2 / (1 + c)));
  ExpectError(JBUASpectrumComputeRadius(spectrum, NAN, &(JBUAEstimate){0}), "must be finite");
  ExpectError(JBUASpectrumComputeSweeps(spectrum, 1, 2, &(PetscReal){0}), "must lie in (0, 1)");
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* corner replaces the first and the last diagonal entry. */
static PetscErrorCode TestNoOptimum(PetscReal diagonal, PetscReal corner, PetscBool decided)
{
  JBUASpectrum spectrum;
  JBUAOptimum  optimum;
  KSP          ksp;
  Mat          A;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(200, -1, diagonal, -1, &A));
  for (PetscInt i = 0; i < 200; i += 199) PetscCall(MatSetValue(A, i, i, corner, INSERT_VALUES));
  PetscCall(Assemble(A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(JBUASpectrumComputeOptimum(spectrum, &optimum));
  Expect(!optimum.exists && optimum.converged == decided, "Diagonal %g, corner %g: exists %d, converged %d", (double)diagonal,
         (double)corner, (int)optimum.exists, (int)optimum.converged);
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (PetscInt n = 1; n <= 4; n++) PetscCall(TestLaplacian(n, n % 2 ? 1 : -1));
  PetscCall(TestLaplacian(100, -1e-120));
  PetscCall(TestLaplacian(100, 1e120));
  PetscCall(TestComplexPair(2));
  PetscCall(TestComplexPair(60));
  PetscCall(TestChanges());
  PetscCall(TestNoOptimum(1.5, 1.5, PETSC_TRUE)); /* indefinite */
  PetscCall(TestNoOptimum(2, 1, PETSC_TRUE));     /* singular */
  PetscCall(TestNoOptimum(1.5, -2, PETSC_TRUE));  /* a diagonal of both signs */
  PetscCall(TestNoOptimum(2, NAN, PETSC_FALSE));
  PetscCall(TestNonNormal(20, 0.6));
  PetscCall(TestNonNormal(40, 0.8));
  PetscCall(TestNonNormal(80, 0.9));
  PetscCall(TestNonNormal(30, 1));
  if (ranks > 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TestLaplacian(3000, 1));
  for (uint64_t seed = 0; seed < 200; seed++) PetscCall(TestNearlyDefective(seed));
  PetscCall(TestNonNormal(2000, 0.9)); /* the scaling spans 1,278 decades */
  PetscCall(TestGaussSeidel(20));
  PetscFunctionReturn(PETSC_SUCCESS);
}
