/* What `jbua spectrum` finds out about a matrix, and its reports. */
#pragma once

#include <jbua.h>
#include "cli/report/json.h"
#include "cli/report/plot.h"
#include "cli/report/progress.h"
#include "cli/problems/system.h"

#define STUDY_MAX_SAMPLES 256

typedef struct {
  PetscReal    omega, sweeps;
  JBUAEstimate rho, norm;
  PetscBool    has_norm;
} Sample;

typedef enum {
  STUDY_TEXT,
  STUDY_CSV,
  STUDY_JSON
} StudyFormat;

typedef struct {
  System          system;
  PetscBool       null_rows, null_columns; /* they sum to zero, and the constants have been attached as a null space */
  KSP             ksp;
  JBUASpectrum    spectrum;
  KSPJBUAMutation mutation;
  PetscReal       rtol;

  StudyFormat format;
  Progress    progress;
  double      start;
  char        task[48]; /* what the progress line says */
  FILE       *summary;  /* of the theorem checks, held back until the progress line is gone */

  JBUAOptimum optimum;
  Sample      best; /* at ω*, if that is known */
  PetscInt    count;
  Sample      samples[STUDY_MAX_SAMPLES];

  PetscInt  verdicts[JBUA_CLAIM_BETTER + 1][JBUA_VERDICT_VIOLATED + 1];
  PetscReal observed; /* the rate of the solve, or NaN */
} Study;

static inline PetscBool StudyHasOptimum(const Study *study)
{
  return study->optimum.exists && study->optimum.converged ? PETSC_TRUE : PETSC_FALSE;
}

/* solve.c: the solver, and its solve under the theorem checks. The path of its factors goes to curve, unless that is NULL. */
PetscErrorCode StudyCreateSolver(MPI_Comm comm, Study *study);
PetscErrorCode StudySolve(Study *study, PlotCurve *curve);

/* report.c: text and CSV come piece by piece, as the results do; JSON comes whole at the end. Each call is silent in other formats. */
PetscErrorCode StudyReportSystem(MPI_Comm comm, Study *study);
PetscErrorCode StudyReportOptimum(MPI_Comm comm, Study *study);
PetscErrorCode StudyReportSample(MPI_Comm comm, Study *study, const Sample *sample);
PetscErrorCode StudyReportSolve(MPI_Comm comm, Study *study);

/* document.c */
PetscErrorCode StudyWriteJson(MPI_Comm comm, const Study *study);

/* NaN unless it is known. */
static inline double SampleNorm(const Sample *sample)
{
  return sample->has_norm && sample->norm.converged ? sample->norm.value : NAN;
}

/* The parts that `jbua paper` reports too. */
typedef struct {
  PetscReal re, im;
} Eigenvalue;

/* Among the converged eigenvalues: those with the least and the greatest real part, and the one that ends the interval of the factors
   that converge. NaN if there is none. */
enum {
  LEFTMOST,
  RIGHTMOST,
  LIMITING,
  ENDS
};

PetscErrorCode StudyGetEnds(JBUASpectrum spectrum, Eigenvalue ends[ENDS]);
PetscErrorCode StudyPrintOptimum(MPI_Comm comm, const JBUAOptimum *optimum, const Eigenvalue ends[ENDS]);
void           StudyWriteOptimum(Json *json, const JBUAOptimum *optimum, const Eigenvalue ends[ENDS]);
