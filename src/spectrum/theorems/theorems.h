/* The paper's two theorems, judged on the record of a solve. */
#pragma once

#include "spectrum/theorems/generation.h"
#include "spectrum/spectrum.h"

#define JBUA_CLAIMS   (JBUA_CLAIM_BETTER + 1)
#define JBUA_VERDICTS (JBUA_VERDICT_VIOLATED + 1)

/* A verdict with its reason. */
typedef enum {
  JBUA_FINDING_NONE, /* there was nothing to judge */
  JBUA_FINDING_CONFIRMED,
  JBUA_FINDING_VIOLATED,
  JBUA_FINDING_WITHIN_ERROR,
  JBUA_FINDING_NOT_CONVERGED,
  JBUA_FINDING_NO_OPTIMUM,
  JBUA_FINDING_SHAPE,
  JBUA_FINDING_ORDER,
  JBUA_FINDING_TAU,
  JBUA_FINDING_SIDES,
  JBUA_FINDING_DELTA,
  JBUA_FINDING_NORM,
  JBUA_FINDING_NO_SOLUTION,
  JBUA_FINDINGS
} JBUAFinding;

typedef struct {
  JBUAVerdict verdict;
  const char *name, *meaning; /* the name is the reason in a row, and empty if the verdict needs none */
} JBUAFindingInfo;

extern const JBUAFindingInfo JBUAFindings[JBUA_FINDINGS];

/* Theorem 1 on one generation. */
typedef struct {
  JBUAEstimate norm;  /* the largest over the factors */
  PetscReal    ratio; /* of the worst offspring's fitness to the worst parent's */
  JBUAFinding  finding;
} JBUAContraction;

/* Theorem 2 on one factor of an adaptation step. */
typedef struct {
  PetscReal    before, after;
  JBUAEstimate rho_before, rho_after;
  JBUAFinding  finding;
} JBUAMove;

typedef struct {
  JBUASpectrum spectrum;
  JBUAOptimum  optimum;
  JBUAFinding  shape;
  PetscInt     tally[JBUA_CLAIMS][JBUA_FINDINGS];

  JBUAForm  form;        /* the one that maps the vector whose norm is the fitness */
  PetscBool unsolvable;  /* b has a part outside the range of A */
  PetscReal noise;       /* the rounding error of a fitness */
  PetscReal parent;      /* the worst parent's fitness; 0 if unknown */
  PetscReal parent_norm; /* a bound on that and on all that follows from it: see JBUAJudgeGeneration() */

  PetscInt     generations;
  PetscReal    evolved; /* the factor of the last generation's fittest offspring */
  JBUAEstimate rho_evolved;
  PetscReal    observed; /* the rate of the solve, or NaN */
} JBUATheorems;

/* theorems.c. The caller sets spectrum, form, unsolvable and noise, judges the shape, and then each generation and step in order. */
PetscErrorCode JBUAJudgeShape(JBUATheorems *theorems, PetscInt count, const JBUAGeneration generations[]);
PetscErrorCode JBUAJudgeGeneration(JBUATheorems *theorems, const JBUAGeneration *generation, JBUAContraction *contraction);
PetscErrorCode JBUAJudgeStep(JBUATheorems *theorems, const JBUAAdaptationStep *step, JBUAMove moves[2]);
PetscErrorCode JBUAJudgeOutcome(JBUATheorems *theorems, PetscInt count, const JBUAGeneration generations[]);
PetscInt       JBUACountVerdicts(const PetscInt tally[JBUA_FINDINGS], JBUAVerdict verdict);

/* report.c. moves is NULL for a generation with no adaptation step. */
PetscErrorCode JBUAReportHeader(PetscViewer viewer, PetscBool csv);
PetscErrorCode JBUAReportRow(PetscViewer viewer, PetscBool csv, PetscInt generation, const JBUAContraction *contraction,
                             const JBUAMove moves[]);
PetscErrorCode JBUAReportSummary(PetscViewer viewer, const char margin[], const JBUATheorems *theorems);
