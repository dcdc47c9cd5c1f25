/* Pictures, drawn by gnuplot from the scripts in share/plot: PNG, SVG or PDF, by the extension of path.
   Every call is collective, reads its data on rank 0 alone, and fails with the same error on every rank. */
#pragma once

#include <jbua.h>

/* For use before long work: the extension is known, gnuplot runs, and OutputCheck() accepts path. A NULL path is passed over. */
PetscErrorCode PlotCheck(MPI_Comm comm, const char path[], PetscInt count, const char *const inputs[]);

/* The name that the paper gives to the method of a KSP of type jbua, with the preconditioner if that is not the paper's. */
PetscErrorCode PlotNameMethod(KSP ksp, size_t size, char name[]);

/* After step k < length of a solve, residual[k] is the residual norm and omega[k * size + i] the factor of slot i. With size 0 the residual
   is drawn alone. */
typedef struct {
  PetscInt    length, size;
  PetscReal  *residual, *omega;
  PetscReal  *work; /* the abscissa of each step, or NULL for k */
  const char *step; /* what the abscissa counts */
} PlotSolve;

/* The title is "METHOD on MATRIX", without the matrix's folder. */
PetscErrorCode PlotHistory(MPI_Comm comm, const char path[], const char method[], const char matrix[], const PlotSolve *solve);

/* The performance profile of Dolan and Moré. seconds[p * solvers + s] is solver s on problem p, and negative where it failed. */
PetscErrorCode PlotProfile(MPI_Comm comm, const char path[], const char title[], PetscInt solvers, const char *const names[],
                           PetscInt problems, const PetscReal seconds[]);

/* Several methods on one problem: residual[m * length + k] is method m at iteration k, and NaN once it has stopped. */
PetscErrorCode PlotMethods(MPI_Comm comm, const char path[], const char title[], PetscInt methods, const char *const names[],
                           PetscInt length, const PetscReal residual[]);

/* ρ(ω) at ascending factors, and the factors of the population: slot i mutated with path_omega[k * size + i] in generation[k]. */
typedef struct {
  JBUAOptimum   optimum;
  PetscReal     observed; /* the rate of the solve, or NaN */
  PetscInt      points;
  PetscReal    *omega;
  JBUAEstimate *rho;
  PetscInt      length, size;
  PetscInt     *generation;
  PetscReal    *path_omega;
} PlotCurve;

PetscErrorCode PlotSpectrum(MPI_Comm comm, const char path[], const char method[], const char matrix[], const PlotCurve *curve);
