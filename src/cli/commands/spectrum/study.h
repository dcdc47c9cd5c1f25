/* What `jbua spectrum` finds out about a matrix, and its two reports. */
#pragma once

#include <jbua.h>
#include "cli/report/json.h"
#include "cli/problems/system.h"

#define STUDY_MAX_SAMPLES 256

typedef struct {
  PetscReal    omega, sweeps;
  JBUAEstimate rho, norm;
  PetscBool    has_norm;
} Sample;

typedef struct {
  System          system;
  KSP             ksp;
  JBUASpectrum    spectrum;
  KSPJBUAMutation mutation;
  PetscReal       rtol;

  JBUAOptimum optimum;
  Sample      best; /* at ω*, if that is known */
  PetscInt    count;
  Sample      samples[STUDY_MAX_SAMPLES];

  PetscInt verdicts[JBUA_CLAIM_BETTER + 1][JBUA_VERDICT_VIOLATED + 1];
} Study;

/* The text goes before and after the solve, whose check prints its own summary. */
PetscErrorCode StudyPrintSpectrum(MPI_Comm comm, const Study *study);
PetscErrorCode StudyPrintSolve(MPI_Comm comm, const Study *study);
PetscErrorCode StudyWriteJson(MPI_Comm comm, const Study *study);

/* The parts that `jbua paper` reports too. */
typedef struct {
  PetscReal re, im;
} Eigenvalue;

/* The converged eigenvalues with the least and the greatest real part among those found; NaN if there is none. */
PetscErrorCode StudyGetEnds(JBUASpectrum spectrum, Eigenvalue ends[2]);
PetscErrorCode StudyPrintOptimum(MPI_Comm comm, const JBUAOptimum *optimum, const Eigenvalue ends[2]);
void           StudyWriteOptimum(Json *json, const JBUAOptimum *optimum, const Eigenvalue ends[2]);
