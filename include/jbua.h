/* jbua: the JBUA hybrid evolutionary solver as a PETSc KSP type, and its cycle as a PC type.
   Each call has a manual-page comment beside its definition. */
#pragma once

#include <petscksp.h>

#define JBUA_VERSION_MAJOR 1
#define JBUA_VERSION_MINOR 2
#define JBUA_VERSION_PATCH 0

#if defined(__cplusplus)
  #define JBUA_EXTERN extern "C" __attribute__((visibility("default")))
#else
  #define JBUA_EXTERN extern __attribute__((visibility("default")))
#endif

#define KSPJBUA "jbua"
#define PCJBUA  "jbua"

/* The sweep that mutates an individual: Jacobi-SR gives JBUA, Gauss-Seidel-SR gives GSBUA. */
typedef enum {
  KSP_JBUA_MUTATION_JACOBI,
  KSP_JBUA_MUTATION_GAUSS_SEIDEL
} KSPJBUAMutation;

/* Whether the relaxation factors evolve. */
typedef enum {
  KSP_JBUA_ADAPTATION_UNIFORM,
  KSP_JBUA_ADAPTATION_NONE
} KSPJBUAAdaptation;

/* A rule that adapts one pair of factors in place: index 0 is the less fit individual, and 1 the fitter. */
typedef PetscErrorCode KSPJBUAAdaptationFn(KSP ksp, PetscInt generation, const PetscReal fitness[2], const PetscReal random[2],
                                           PetscReal omega[2], void *ctx);

/* What applies the matrix: PETSc's own MatMult (plain) or jbua's diagonally scaled SIMD copy (packed). */
typedef enum {
  KSP_JBUA_KERNEL_AUTO,
  KSP_JBUA_KERNEL_PLAIN,
  KSP_JBUA_KERNEL_PACKED
} KSPJBUAKernel;

/* The instruction set of the packed kernel. */
typedef enum {
  KSP_JBUA_SIMD_AUTO,
  KSP_JBUA_SIMD_BASELINE,
  KSP_JBUA_SIMD_AVX2,
  KSP_JBUA_SIMD_AVX512
} KSPJBUASimd;

/* The precision of the sweeps inside an accelerated mutation; full is PetscScalar's. */
typedef enum {
  KSP_JBUA_PRECISION_AUTO,
  KSP_JBUA_PRECISION_SINGLE,
  KSP_JBUA_PRECISION_FULL
} KSPJBUAPrecision;

/* The sweeps of the preconditioner: Chebyshev-Jacobi, or symmetric Gauss-Seidel, which auto takes where convection dominates. */
typedef enum {
  PC_JBUA_RELAXATION_AUTO,
  PC_JBUA_RELAXATION_JACOBI,
  PC_JBUA_RELAXATION_GAUSS_SEIDEL
} PCJBUARelaxation;

/* When accelerated mode uses its coarse space: once that pays, from the start, or not at all. */
typedef enum {
  KSP_JBUA_COARSE_AUTO,
  KSP_JBUA_COARSE_ALWAYS,
  KSP_JBUA_COARSE_NEVER
} KSPJBUACoarse;

JBUA_EXTERN PetscErrorCode JBUAInitializePackage(void);

/* The paper's method */
JBUA_EXTERN PetscErrorCode KSPJBUASetPopulation(KSP ksp, PetscInt size);
JBUA_EXTERN PetscErrorCode KSPJBUAGetPopulation(KSP ksp, PetscInt *size);
JBUA_EXTERN PetscErrorCode KSPJBUASetOmega(KSP ksp, PetscInt n, const PetscReal omega[]);
JBUA_EXTERN PetscErrorCode KSPJBUAGetOmega(KSP ksp, PetscInt *n, const PetscReal *omega[]);
JBUA_EXTERN PetscErrorCode KSPJBUASetOmegaRandom(KSP ksp, PetscBool random);
JBUA_EXTERN PetscErrorCode KSPJBUAGetOmegaRandom(KSP ksp, PetscBool *random);
JBUA_EXTERN PetscErrorCode KSPJBUASetOmegaBounds(KSP ksp, PetscReal lower, PetscReal upper);
JBUA_EXTERN PetscErrorCode KSPJBUAGetOmegaBounds(KSP ksp, PetscReal *lower, PetscReal *upper);
JBUA_EXTERN PetscErrorCode KSPJBUASetSpread(KSP ksp, PetscReal spread);
JBUA_EXTERN PetscErrorCode KSPJBUAGetSpread(KSP ksp, PetscReal *spread);
JBUA_EXTERN PetscErrorCode KSPJBUASetSeed(KSP ksp, PetscInt seed);
JBUA_EXTERN PetscErrorCode KSPJBUAGetSeed(KSP ksp, PetscInt *seed);
JBUA_EXTERN PetscErrorCode KSPJBUASetRecombination(KSP ksp, PetscInt n, const PetscReal R[]);
JBUA_EXTERN PetscErrorCode KSPJBUAGetRecombination(KSP ksp, PetscInt *n, const PetscReal *R[]);
JBUA_EXTERN PetscErrorCode KSPJBUASetMutation(KSP ksp, KSPJBUAMutation mutation);
JBUA_EXTERN PetscErrorCode KSPJBUAGetMutation(KSP ksp, KSPJBUAMutation *mutation);
JBUA_EXTERN PetscErrorCode KSPJBUASetAdaptation(KSP ksp, KSPJBUAAdaptation adaptation);
JBUA_EXTERN PetscErrorCode KSPJBUAGetAdaptation(KSP ksp, KSPJBUAAdaptation *adaptation);
JBUA_EXTERN PetscErrorCode KSPJBUASetAdaptationFunction(KSP ksp, KSPJBUAAdaptationFn *adapt, void *ctx);
JBUA_EXTERN PetscErrorCode KSPJBUASetSafeguard(KSP ksp, PetscBool safeguard);
JBUA_EXTERN PetscErrorCode KSPJBUAGetSafeguard(KSP ksp, PetscBool *safeguard);

/* Accelerated mode */
JBUA_EXTERN PetscErrorCode KSPJBUASetAccelerate(KSP ksp, PetscBool accelerate);
JBUA_EXTERN PetscErrorCode KSPJBUAGetAccelerate(KSP ksp, PetscBool *accelerate);
JBUA_EXTERN PetscErrorCode KSPJBUASetSweeps(KSP ksp, PetscInt sweeps);
JBUA_EXTERN PetscErrorCode KSPJBUAGetSweeps(KSP ksp, PetscInt *sweeps);
JBUA_EXTERN PetscErrorCode KSPJBUASetAncestors(KSP ksp, PetscInt ancestors);
JBUA_EXTERN PetscErrorCode KSPJBUAGetAncestors(KSP ksp, PetscInt *ancestors);
JBUA_EXTERN PetscErrorCode KSPJBUASetPrecision(KSP ksp, KSPJBUAPrecision precision);
JBUA_EXTERN PetscErrorCode KSPJBUAGetPrecision(KSP ksp, KSPJBUAPrecision *precision);

/* Its coarse space */
JBUA_EXTERN PetscErrorCode KSPJBUASetCoarse(KSP ksp, KSPJBUACoarse coarse);
JBUA_EXTERN PetscErrorCode KSPJBUAGetCoarse(KSP ksp, KSPJBUACoarse *coarse);
JBUA_EXTERN PetscErrorCode KSPJBUASetAggregateSize(KSP ksp, PetscInt nodes);
JBUA_EXTERN PetscErrorCode KSPJBUAGetAggregateSize(KSP ksp, PetscInt *nodes);
JBUA_EXTERN PetscErrorCode KSPJBUAGetCoarseKSP(KSP ksp, KSP *coarse);

/* Its rescue, by one of PETSc's preconditioners */
JBUA_EXTERN PetscErrorCode KSPJBUASetRescue(KSP ksp, PetscBool rescue);
JBUA_EXTERN PetscErrorCode KSPJBUAGetRescue(KSP ksp, PetscBool *rescue);
JBUA_EXTERN PetscErrorCode KSPJBUAGetRescuePC(KSP ksp, PC *pc);

/* The kernel */
JBUA_EXTERN PetscErrorCode KSPJBUASetKernel(KSP ksp, KSPJBUAKernel kernel);
JBUA_EXTERN PetscErrorCode KSPJBUAGetKernel(KSP ksp, KSPJBUAKernel *kernel);
JBUA_EXTERN PetscErrorCode KSPJBUASetSimd(KSP ksp, KSPJBUASimd simd);
JBUA_EXTERN PetscErrorCode KSPJBUAGetSimd(KSP ksp, KSPJBUASimd *simd);
JBUA_EXTERN PetscErrorCode KSPJBUASetProbe(KSP ksp, PetscBool probe);
JBUA_EXTERN PetscErrorCode KSPJBUAGetProbe(KSP ksp, PetscBool *probe);

/* Watching a solve: a NULL viewer turns the output off */
JBUA_EXTERN PetscErrorCode KSPJBUASetMonitor(KSP ksp, PetscViewer viewer, PetscViewerFormat format);
JBUA_EXTERN PetscErrorCode KSPJBUAGetMonitor(KSP ksp, PetscViewer *viewer, PetscViewerFormat *format);
JBUA_EXTERN PetscErrorCode KSPJBUASetCheckTheorems(KSP ksp, PetscViewer viewer, PetscViewerFormat format);
JBUA_EXTERN PetscErrorCode KSPJBUAGetCheckTheorems(KSP ksp, PetscViewer *viewer, PetscViewerFormat *format);

/* The search for the cause of a failure */
typedef PetscErrorCode KSPJBUASearchMonitorFn(KSP ksp, PetscInt64 products, void *ctx);

JBUA_EXTERN PetscErrorCode KSPJBUASetLongSearch(KSP ksp, PetscBool search);
JBUA_EXTERN PetscErrorCode KSPJBUAGetLongSearch(KSP ksp, PetscBool *search);
JBUA_EXTERN PetscErrorCode KSPJBUASetSearchMonitorFunction(KSP ksp, KSPJBUASearchMonitorFn *monitor, void *ctx);

/* The current or the last solve */
JBUA_EXTERN PetscErrorCode KSPJBUAGetEvolvedOmega(KSP ksp, PetscInt *n, const PetscReal *omega[]);
JBUA_EXTERN PetscErrorCode KSPJBUAGetFitness(KSP ksp, PetscInt *n, const PetscReal *fitness[]);
JBUA_EXTERN PetscErrorCode KSPJBUAGetSweepCount(KSP ksp, PetscInt64 *sweeps);
JBUA_EXTERN PetscErrorCode KSPJBUAGetProductCount(KSP ksp, PetscInt64 *products);
JBUA_EXTERN PetscErrorCode KSPJBUAGetReductionCount(KSP ksp, PetscInt64 *reductions);
JBUA_EXTERN PetscErrorCode KSPJBUAGetKernelInUse(KSP ksp, KSPJBUAKernel *kernel, const char *why[]);
JBUA_EXTERN PetscErrorCode KSPJBUAGetStrategy(KSP ksp, const char *strategy[]);
JBUA_EXTERN PetscErrorCode KSPJBUAGetDiagnosis(KSP ksp, const char *diagnosis[]);

/* The cycle as a preconditioner */
JBUA_EXTERN PetscErrorCode PCJBUASetSweeps(PC pc, PetscInt sweeps);
JBUA_EXTERN PetscErrorCode PCJBUAGetSweeps(PC pc, PetscInt *sweeps);
JBUA_EXTERN PetscErrorCode PCJBUASetAggregateSize(PC pc, PetscInt nodes);
JBUA_EXTERN PetscErrorCode PCJBUAGetAggregateSize(PC pc, PetscInt *nodes);
JBUA_EXTERN PetscErrorCode PCJBUASetCoarse(PC pc, PetscBool coarse);
JBUA_EXTERN PetscErrorCode PCJBUAGetCoarse(PC pc, PetscBool *coarse);
JBUA_EXTERN PetscErrorCode PCJBUASetRelaxation(PC pc, PCJBUARelaxation relaxation);
JBUA_EXTERN PetscErrorCode PCJBUAGetRelaxation(PC pc, PCJBUARelaxation *relaxation);
JBUA_EXTERN PetscErrorCode PCJBUASetPrecision(PC pc, KSPJBUAPrecision precision);
JBUA_EXTERN PetscErrorCode PCJBUAGetPrecision(PC pc, KSPJBUAPrecision *precision);
JBUA_EXTERN PetscErrorCode PCJBUAGetCoarseKSP(PC pc, KSP *coarse);

/* The spectrum of the iteration matrix H, estimated by SLEPc */
typedef struct JBUASpectrumData *JBUASpectrum;

/* Unless converged is true, value is a guess and no fact. */
typedef struct {
  PetscReal value, error;
  PetscBool converged;
} JBUAEstimate;

typedef struct {
  PetscBool    converged;    /* false if the estimates leave the rest in doubt */
  PetscBool    exists;       /* some factor converges; if none does, the rest is zero */
  JBUAEstimate omega, rho;   /* the optimal factor and its spectral radius */
  PetscReal    lower, upper; /* the open interval of the factors that converge */
} JBUAOptimum;

typedef PetscErrorCode JBUASpectrumMonitorFn(JBUASpectrum spectrum, PetscInt64 products, void *ctx);

JBUA_EXTERN PetscErrorCode KSPJBUAGetSpectrum(KSP ksp, JBUASpectrum *spectrum);
JBUA_EXTERN PetscErrorCode JBUASpectrumComputeRadius(JBUASpectrum spectrum, PetscReal omega, JBUAEstimate *rho);
JBUA_EXTERN PetscErrorCode JBUASpectrumComputeNorm(JBUASpectrum spectrum, PetscReal omega, JBUAEstimate *norm);
JBUA_EXTERN PetscErrorCode JBUASpectrumComputeSweeps(JBUASpectrum spectrum, PetscReal omega, PetscReal rtol, PetscReal *sweeps);
JBUA_EXTERN PetscErrorCode JBUASpectrumComputeOptimum(JBUASpectrum spectrum, JBUAOptimum *optimum);
JBUA_EXTERN PetscErrorCode JBUASpectrumGetEigenvalues(JBUASpectrum spectrum, PetscInt *n, const PetscReal *re[], const PetscReal *im[],
                                                      const PetscReal *error[]);
JBUA_EXTERN PetscErrorCode JBUASpectrumGetCaution(JBUASpectrum spectrum, const char *caution[]);
JBUA_EXTERN PetscErrorCode JBUASpectrumSetMonitor(JBUASpectrum spectrum, JBUASpectrumMonitorFn *monitor, void *ctx);

/* What the theorem checks judge, and how */
typedef enum {
  JBUA_CLAIM_CONTRACTION, /* Theorem 1, once a generation */
  JBUA_CLAIM_SHAPE,       /* Theorem 2's assumption on the shape of the spectral radius, once a solve */
  JBUA_CLAIM_WORSE,       /* Theorem 2 (i), on the less fit factor, once an adaptation step */
  JBUA_CLAIM_BETTER       /* Theorem 2 (ii), on the fitter factor, likewise */
} JBUAClaim;

typedef enum {
  JBUA_VERDICT_CONFIRMED,
  JBUA_VERDICT_OUTSIDE, /* a hypothesis does not hold, so the theorem says nothing */
  JBUA_VERDICT_TOO_CLOSE,
  JBUA_VERDICT_VIOLATED
} JBUAVerdict;

JBUA_EXTERN PetscErrorCode KSPJBUAGetVerdictCount(KSP ksp, JBUAClaim claim, JBUAVerdict verdict, PetscInt *count);
