/* A system with its KSP, and what the solver's tests expect of one. */
#pragma once

#include "support/matrices.h"

#define ACCELERATE "-ksp_jbua_accelerate "
#define PLAIN      "-ksp_jbua_kernel plain "
#define PACKED     "-ksp_jbua_kernel packed "
#define COARSE     ACCELERATE NO_RESCUE "-ksp_jbua_coarse always "
#define NO_NORM    "-ksp_norm_type none "
#define NO_RESCUE  "-ksp_jbua_rescue false "

/* Otherwise a request for the packed kernel falls back to the plain one. */
#define CAN_PACK (!PetscDefined(USE_COMPLEX) && PetscDefined(USE_REAL_DOUBLE))

/* Names the case's options in the message. */
#define CaseExpect(c, condition, format, ...) Expect(condition, "[%s] " format, (c)->label, ##__VA_ARGS__)

typedef struct {
  Mat          A;
  Vec          b, x;
  KSP          ksp;
  PetscOptions options; /* its own, so that no case sees another's */
  char         label[512];
  PetscBool    transpose; /* solve with the transpose */

  /* The last solve */
  KSPConvergedReason reason;
  int                its;
  PetscReal          residual;                     /* ||b − A x|| / ||b||, recomputed here */
  PetscInt64         sweeps, products, reductions; /* as jbua counts them */
  KSPJBUAKernel      kernel;
} Case;

/* b = A (noise). The options add to jbua with a relative tolerance of 1e-8 and no absolute one. The case keeps a reference to A. */
PetscErrorCode CaseCreate(Case *c, Mat A, const char format[], ...) __attribute__((format(printf, 3, 4)));
PetscErrorCode CaseCreateOnGrid(Case *c, TestGrid grid, const char format[], ...) __attribute__((format(printf, 3, 4)));
PetscErrorCode CaseDestroy(Case *c);

/* b = A (the noise of that seed) */
PetscErrorCode CaseDrawRhs(Case *c, uint64_t seed);

/* Solve expects nothing. Converges expects a positive reason that the recomputed residual bears out, and Fails a negative one with a
   diagnosis. */
PetscErrorCode CaseSolve(Case *c);
PetscErrorCode CaseConverges(Case *c);
PetscErrorCode CaseFails(Case *c);

/* About the last solve. Histories agree to within tolerance times their largest norm so far. */
PetscErrorCode CaseExpectHonest(const Case *c);
PetscErrorCode CaseExpectFinite(const Case *c);
PetscErrorCode CaseExpectSolution(const Case *c, Vec x, PetscReal tolerance);
PetscErrorCode CaseExpectDirect(const Case *c, PetscReal tolerance); /* the solution of a dense solve */
PetscErrorCode CaseExpectDiagnosis(const Case *c, const char words[], PetscBool present);
PetscErrorCode CaseExpectView(const Case *c, const char words[]);
PetscErrorCode CaseExpectHistory(const Case *c, const Case *other, PetscReal tolerance);

/* A new KSP with the same options finds the same solution of the case's present system. */
PetscErrorCode CaseExpectLikeNew(const Case *c, PetscReal tolerance);

/* One case from start to end, which must converge. */
PetscErrorCode TestConverges(Mat A, const char options[], const char more[]);

/* Runs check with the options of each mode on each kernel; on several ranks, half of them. Small systems need pinned sweeps to get a
 * schedule at all. */
PetscErrorCode TestEachVariant(PetscErrorCode (*check)(const char options[]));

/* For a test that gives a mode the settings of another on purpose. In any other the warning is a failure. */
void TestAllowUnusedSettings(void);

/* The constants become the null space of A and of its transpose. */
PetscErrorCode TestAttachConstants(Mat A);
