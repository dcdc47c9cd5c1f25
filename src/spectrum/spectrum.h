/* The spectrum of H_ω = I − ωBA. B is the KSP's preconditioner for Jacobi mutation, and (D + ωL)⁻¹ for Gauss-Seidel mutation.
   Every call is collective, and gives the same numbers on every rank. */
#pragma once

#include <jbua.h>
#include "base/compat.h"

#define JBUA_ACCURACY (64 * PETSC_SQRT_MACHINE_EPSILON) /* of an estimate that counts as converged: just under 1e-6 in double precision */
#define JBUA_ROUNDING (64 * PETSC_MACHINE_EPSILON)

#define JBUA_MAX_EIGENVALUES 1024 /* and so the most rows of a dense solve */
#define JBUA_MAX_SAMPLES     1024

/* Matrices with the eigenvalues of H_ω, but each with a norm of its own. */
typedef enum {
  JBUA_FORM_ERROR,    /* I − ωBA */
  JBUA_FORM_RESIDUAL, /* I − ωAB */
  JBUA_FORM_SCALED,   /* I − ω|B|^-½ BA |B|^½, if B is diagonal */
  JBUA_FORM_BALANCED, /* H_ω of the matrix that JBUAFindStructure() makes */
  JBUA_FORMS
} JBUAForm;

/* How a product with the transpose of A, or of B, is had. */
typedef enum {
  JBUA_TRANSPOSE_NONE,
  JBUA_TRANSPOSE_OWN,
  JBUA_TRANSPOSE_ITSELF /* it is symmetric */
} JBUATranspose;

/* Orthonormal vectors. */
typedef struct {
  PetscInt count;
  Vec     *v;
} JBUABasis;

/* What the entries of BA tell, where B is diagonal. Under Gauss-Seidel mutation B stands for D⁻¹ here. */
typedef struct {
  PetscBool examined;
  Mat       balanced, transposed; /* the diagonal blocks of BA under a diagonal similarity, or NULL */
  PetscBool consistent;           /* the sweep's ordering is, so that Young's relation holds */
  PetscBool perron;               /* I − BA is nonnegative and 2-cyclic: its eigenvalues ±ρ dominate */
  PetscInt  chain;                /* the most diagonal blocks that depend on one another in turn */
  PetscReal decades;              /* that the similarity spans */
} JBUAStructure;

/* Estimates of a function of ω, at ascending factors. */
typedef struct {
  PetscInt     count;
  PetscReal    omega[JBUA_MAX_SAMPLES];
  JBUAEstimate estimate[JBUA_MAX_SAMPLES];
} JBUASamples;

/* Eigenvalues of BA, among them those found so far on the convex hull of its spectrum. */
typedef struct {
  PetscInt  count;
  PetscBool complete; /* they give ρ(ω) of Jacobi mutation for every ω */
  PetscReal re[JBUA_MAX_EIGENVALUES], im[JBUA_MAX_EIGENVALUES], error[JBUA_MAX_EIGENVALUES];
} JBUAHull;

struct JBUASpectrumData {
  MPI_Comm        comm;
  Mat             A, P;
  PC              pc;
  KSPJBUAMutation mutation;
  MatNullSpace    attached[2]; /* to A and to its transpose */

  PetscObjectState state[2];    /* of A and P */
  PetscReal        fingerprint; /* tells when the preconditioner has changed */

  const char   *obstacle;         /* why nothing can be estimated, or NULL */
  PetscReal     eisenstat;        /* the factor of PCEISENSTAT where its sweeps are not part of A, else 0 */
  Vec           left, right;      /* the scaled form is I − ω diag(left) A diag(right); NULL unless B is diagonal */
  PetscReal     scale;            /* the size of BA, from its product with noise */
  PetscReal     slack;            /* how far the matrix that is solved may be from the true one, beyond rounding */
  PetscReal     skew;             /* √(max |B| / min |B|), which relates the norms of the scaled and the other forms */
  PetscBool     hermitian;        /* the scaled form is */
  JBUATranspose of_A, of_B;       /* both are NONE, or neither */
  Mat           P_transposed;     /* for Gauss-Seidel */
  JBUABasis     null[JBUA_FORMS]; /* left out of each form: a null space of its product of A and B, or of that's adjoint */
  JBUAStructure structure;

  JBUAForm  form;        /* in which eigenvalues are sought */
  JBUAForm  other_form;  /* and then, if there is a balanced one */
  PetscBool real;        /* the product of A and B is Hermitian in that form */
  PetscInt  dense_first; /* up to so many rows, a dense solve comes before Krylov-Schur */
  PetscBool dense_tried; /* on BA */

  JBUAHull    hull;
  JBUASamples probes[2]; /* the |ω| at which the hull is known to hold the dominant eigenvalue, for ω ≥ 0 and for ω ≤ 0 */
  JBUASamples radii;     /* for Gauss-Seidel, unless Young's relation gives them */
  JBUASamples norms[2];  /* by form */
  JBUAOptimum optimum;
  PetscBool   optimum_known;
  PetscInt    eigensolves, failures;
  PetscReal   condition; /* the largest condition number of a dominant eigenvalue so far */
  char        caution[256];

  PetscInt64             products;
  JBUASpectrumMonitorFn *monitor;
  void                  *monitor_ctx;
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

static inline PetscBool JBUAIsTransposable(JBUASpectrum s)
{
  return s->form == JBUA_FORM_BALANCED || s->of_A != JBUA_TRANSPOSE_NONE ? PETSC_TRUE : PETSC_FALSE;
}

static inline PetscBool JBUAHasLeftNullSpaceOnly(JBUASpectrum s)
{
  return s->null[JBUA_FORM_RESIDUAL].count && !s->null[JBUA_FORM_ERROR].count ? PETSC_TRUE : PETSC_FALSE;
}

/* cache.c: KSPJBUAGetSpectrum() for a given mutation, and a KSP of any type. Gauss-Seidel may sweep the transposed system. */
PetscErrorCode JBUASpectrumOf(KSP ksp, KSPJBUAMutation mutation, PetscBool transpose, JBUASpectrum *spectrum);

/* operator.c: shell matrices, each off the form's null space. The first is H_ω, and the second the form's product of A and B at ω = 1,
   both zero on that space. The third is BA in the spectrum's own form, with the eigenvalue on_null there; under Gauss-Seidel it is D⁻¹A. */
PetscErrorCode JBUACreateIterationMatrix(JBUASpectrum s, JBUAForm form, PetscReal omega, Mat *H);
PetscErrorCode JBUACreateProductMatrix(JBUASpectrum s, JBUAForm form, Mat *M);
PetscErrorCode JBUACreatePreconditionedMatrix(JBUASpectrum s, PetscScalar on_null, Mat *BA);
PetscErrorCode JBUACreateShellLike(Mat A, void *ctx, PetscErrorCode (*mult)(Mat, Vec, Vec), Mat *shell);

/* inspect.c: what a few products tell. The gain is ‖Mx‖ / ‖x‖ for noise x, where M is the form's product of A and B. */
PetscErrorCode JBUAGain(JBUASpectrum s, JBUAForm form, PetscReal *gain);
PetscErrorCode JBUAIsHermitianMatrix(Mat S, PetscReal scale, PetscBool *hermitian);
PetscErrorCode JBUAInspect(JBUASpectrum s);

/* transpose.c: sets of_A and of_B, to what has passed a test. */
PetscErrorCode JBUAFindTransposes(JBUASpectrum s);

/* nullspace.c. Find sets the null spaces of the first three forms. Weigh makes a basis of another one's vectors times the weights, which is
   empty if they have become dependent. Project leaves the part of x that is orthogonal to the basis, or to its conjugate. */
PetscErrorCode JBUAFindNullSpaces(JBUASpectrum s);
PetscErrorCode JBUABasisWeigh(const JBUABasis *basis, Vec weights, JBUABasis *weighted);
PetscErrorCode JBUABasisProject(const JBUABasis *basis, PetscBool conjugate, Vec x);
PetscErrorCode JBUABasisDestroy(JBUABasis *basis);

/* structure/structure.c: once, before any eigensolve. Where the entries are at hand, the balanced form becomes the spectrum's own. */
PetscErrorCode JBUAFindStructure(JBUASpectrum s);

/* hermitian.c: the least and the greatest eigenvalue, to an accuracy relative to the larger. */
PetscErrorCode JBUAHermitianEnds(Mat S, PetscReal accuracy, JBUAEigenvalue ends[2]);

/* dominant.c: the eigenvalue that gives ρ at ω = sign t. It is one of BA under Jacobi mutation, where t may be 0, and else one of H. */
PetscErrorCode JBUADominantEigenvalue(JBUASpectrum s, PetscReal sign, PetscReal t, JBUAEigenvalue *eigenvalue);

/* dense.c: every eigenvalue of a small M, with its condition number. Free both with PetscFree2(). */
PetscErrorCode JBUADenseEigenvalues(JBUASpectrum s, Mat M, JBUAEigenvalue *lambda[], PetscReal *condition[]);

/* hull.c. Complete finds the whole hull at once if BA is Hermitian, or by a dense solve if it has at most so many rows. */
void           JBUAHullAdd(JBUAHull *hull, JBUAEigenvalue lambda);
JBUAEstimate   JBUAHullRadius(const JBUAHull *hull, PetscReal omega);
PetscErrorCode JBUAHullComplete(JBUASpectrum s, PetscInt most_rows);

/* The mean of the eigenvalues so far, which lies inside the hull: a place for the null space that no probe prefers. 0 if there are none. */
PetscScalar JBUAHullCentre(const JBUAHull *hull);

/* jacobi.c and gaussseidel.c: ρ(ω) and its minimum. */
PetscErrorCode JBUAJacobiRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho);
PetscErrorCode JBUAJacobiOptimum(JBUASpectrum s, JBUAOptimum *optimum);
PetscErrorCode JBUAGaussSeidelRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho);
PetscErrorCode JBUAGaussSeidelOptimum(JBUASpectrum s, JBUAOptimum *optimum);

/* young.c: ρ(ω) of Gauss-Seidel mutation, from a complete hull of D⁻¹A. */
JBUAEstimate JBUAYoungRadius(const JBUAHull *hull, PetscBool singular, PetscReal omega);

/* norm.c: the 2-norm of the error or the residual form. */
PetscErrorCode JBUAIterationNorm(JBUASpectrum s, JBUAForm form, PetscReal omega, JBUAEstimate *norm);

/* samples.c. The index is that of the first sample at or above omega. A full set of samples takes no more. */
PetscInt  JBUASamplesLocate(const JBUASamples *samples, PetscReal omega);
PetscBool JBUASamplesFind(const JBUASamples *samples, PetscReal omega, JBUAEstimate *estimate);
void      JBUASamplesInsert(JBUASamples *samples, PetscReal omega, JBUAEstimate estimate);

/* Succeeds between two samples that are at most width apart; the error covers both their values. */
PetscBool JBUASamplesInterpolate(const JBUASamples *samples, PetscReal omega, PetscReal width, JBUAEstimate *estimate);
