/* The spectrum of H_ω = I − ωBA. B is the KSP's preconditioner for Jacobi mutation, and (D + ωL)⁻¹ for Gauss-Seidel mutation.
   Every call is collective, and gives the same numbers on every rank. */
#pragma once

#include <jbua.h>
#include "base/compat.h"

#define JBUA_ACCURACY (64 * PETSC_SQRT_MACHINE_EPSILON) /* of an estimate that counts as converged: just under 1e-6 in double precision */
#define JBUA_ROUNDING (64 * PETSC_MACHINE_EPSILON)

#define JBUA_MAX_EIGENVALUES 256
#define JBUA_MAX_SAMPLES     1024

/* Three matrices that are similar to H_ω: they share its eigenvalues but not its norm. */
typedef enum {
  JBUA_FORM_ERROR,    /* I − ωBA */
  JBUA_FORM_RESIDUAL, /* I − ωAB */
  JBUA_FORM_SCALED    /* I − ω|B|^-½ BA |B|^½ if B is diagonal, else the first */
} JBUAForm;

/* Estimates of a function of ω, at ascending factors. */
typedef struct {
  PetscInt     count;
  PetscReal    omega[JBUA_MAX_SAMPLES];
  JBUAEstimate estimate[JBUA_MAX_SAMPLES];
} JBUASamples;

/* Eigenvalues of BA that lie on the convex hull of its spectrum. */
typedef struct {
  PetscInt  count;
  PetscReal re[JBUA_MAX_EIGENVALUES], im[JBUA_MAX_EIGENVALUES], error[JBUA_MAX_EIGENVALUES];
} JBUAHull;

struct JBUASpectrumData {
  MPI_Comm        comm;
  Mat             A, P;
  PC              pc;
  KSPJBUAMutation mutation;

  PetscObjectState state[2];    /* of A and P */
  PetscReal        fingerprint; /* tells when the preconditioner has changed */

  Vec       left, right; /* the scaled form is I − ω diag(left) A diag(right); NULL unless B is diagonal */
  PetscReal scale;       /* the size of BA, from its product with noise; not finite if A or B is not */
  PetscReal skew;        /* √(max |B| / min |B|), which relates the norms of the scaled and the other forms */
  PetscBool hermitian;   /* the scaled form is */
  PetscBool transposable;
  Mat       P_transposed; /* for Gauss-Seidel */

  JBUAHull    hull;
  JBUASamples probes[2]; /* the |ω| at which the hull is known to hold the dominant eigenvalue, for ω ≥ 0 and for ω ≤ 0 */
  JBUASamples radii;     /* for Gauss-Seidel */
  JBUASamples norms[2];  /* by form */
  JBUAOptimum optimum;
  PetscBool   optimum_known;
  PetscInt    eigensolves, failures;
  PetscReal   condition; /* the largest condition number of a dominant eigenvalue so far */
  char        caution[256];
};

typedef struct {
  PetscComplex value;
  PetscReal    error;
} JBUAEigenvalue;

static inline JBUAEstimate JBUAEstimateOf(PetscReal value, PetscReal error)
{
  return (JBUAEstimate){value, error, error <= JBUA_ACCURACY * PetscMax(1, PetscAbsReal(value)) ? PETSC_TRUE : PETSC_FALSE};
}

static inline JBUAEstimate JBUAEstimateUnknown(void)
{
  return (JBUAEstimate){NAN, INFINITY, PETSC_FALSE};
}

/* cache.c: KSPJBUAGetSpectrum() for a given mutation, and a KSP of any type. Gauss-Seidel may sweep the transposed system. */
PetscErrorCode JBUASpectrumOf(KSP ksp, KSPJBUAMutation mutation, PetscBool transpose, JBUASpectrum *spectrum);

/* operator.c: shell matrices for H_ω and, under Jacobi mutation, for BA, and what can be learnt from a few products. */
PetscErrorCode JBUACreateIterationMatrix(JBUASpectrum s, JBUAForm form, PetscReal omega, Mat *H);
PetscErrorCode JBUACreatePreconditionedMatrix(JBUASpectrum s, Mat *BA);
PetscErrorCode JBUACreateShellLike(Mat A, void *ctx, PetscErrorCode (*mult)(Mat, Vec, Vec), Mat *shell);
PetscErrorCode JBUAFingerprint(JBUASpectrum s, PetscReal *fingerprint);
PetscErrorCode JBUAInspect(JBUASpectrum s);

/* hermitian.c: the least and the greatest eigenvalue. */
PetscErrorCode JBUAHermitianEnds(Mat S, JBUAEigenvalue ends[2]);

/* dominant.c: the eigenvalue λ with the largest quadratic |λ|² − 2 linear Re λ. */
PetscErrorCode JBUADominantEigenvalue(JBUASpectrum s, Mat M, PetscReal quadratic, PetscReal linear, JBUAEigenvalue *eigenvalue);

/* jacobi.c and gaussseidel.c: ρ(ω) and its minimum. */
PetscErrorCode JBUAJacobiRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho);
PetscErrorCode JBUAJacobiOptimum(JBUASpectrum s, JBUAOptimum *optimum);
PetscErrorCode JBUAGaussSeidelRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho);
PetscErrorCode JBUAGaussSeidelOptimum(JBUASpectrum s, JBUAOptimum *optimum);

/* norm.c: the 2-norm of the error or the residual form. */
PetscErrorCode JBUAIterationNorm(JBUASpectrum s, JBUAForm form, PetscReal omega, JBUAEstimate *norm);

/* samples.c. The index is that of the first sample at or above omega. A full set of samples takes no more. */
PetscInt  JBUASamplesLocate(const JBUASamples *samples, PetscReal omega);
PetscBool JBUASamplesFind(const JBUASamples *samples, PetscReal omega, JBUAEstimate *estimate);
void      JBUASamplesInsert(JBUASamples *samples, PetscReal omega, JBUAEstimate estimate);

/* Succeeds between two samples that are at most width apart; the error covers both their values. */
PetscBool JBUASamplesInterpolate(const JBUASamples *samples, PetscReal omega, PetscReal width, JBUAEstimate *estimate);
