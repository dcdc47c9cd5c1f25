/* Pictures, drawn by gnuplot from the scripts in share/plot: PNG or SVG, by the extension of path.
   Every call is collective, reads its data on rank 0 alone, and fails with the same error on every rank. */
#pragma once

#include <petscsys.h>

/* For use before long work: the extension is known, gnuplot runs, and OutputCheck() accepts path. A NULL path is passed over. */
PetscErrorCode PlotCheck(MPI_Comm comm, const char path[], PetscInt count, const char *const inputs[]);

/* A solve. For generation k < length, residual[k] is the residual norm and omega[k * size + i] the factor of slot i.
   With size 0 the residual is drawn alone. */
PetscErrorCode PlotHistory(MPI_Comm comm, const char path[], const char title[], PetscInt length, const PetscReal residual[], PetscInt size,
                           const PetscReal omega[]);

/* The performance profile of Dolan and Moré. seconds[p * solvers + s] is solver s on problem p, and negative where it failed. */
PetscErrorCode PlotProfile(MPI_Comm comm, const char path[], const char title[], PetscInt solvers, const char *const names[],
                           PetscInt problems, const PetscReal seconds[]);
