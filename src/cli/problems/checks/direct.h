/* SuiteSparse's direct solvers through PETSc. They are sequential, so rank 0 gathers the matrix. */
#pragma once

#include "base/compat.h"

#define DIRECT_AVAILABLE PetscDefined(HAVE_SUITESPARSE)

/* CHOLMOD if cholesky, else UMFPACK. PETSc's CHOLMOD takes a complex matrix only if it is flagged Hermitian, so that goes to UMFPACK too.
 */
const char *DirectName(PetscBool cholesky);

/* Makes ksp factorise in its set-up, and substitute in each solve. If the factorisation fails, the solution is NaN. */
PetscErrorCode DirectConfigure(KSP ksp, PetscBool cholesky);

/* A factorisation cannot be interrupted, so this foresees its cost from the fill of a minimum-degree ordering. */
PetscErrorCode DirectForecast(Mat A, PetscBool cholesky, double *seconds, PetscBool *fits_in_memory);
