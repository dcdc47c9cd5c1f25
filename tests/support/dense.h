/* A whole matrix on every rank, for references that owe nothing to the solver. */
#pragma once

#include "support/test.h"

/* By rows. Free it with PetscFree(). */
PetscErrorCode TestGatherMatrix(Mat A, PetscBool transpose, PetscInt *n, PetscScalar *entries[]);
PetscErrorCode TestGatherVector(Vec v, PetscScalar *entries[]);

/* LAPACK's solution, after each row is divided by its largest entry. An empty row counts as x_i = b_i. */
PetscErrorCode TestDirectSolve(Mat A, PetscBool transpose, Vec b, Vec x);

/* ||b − A x|| / || |A| |x| + |b| || */
PetscErrorCode TestBackwardError(Mat A, PetscBool transpose, Vec b, Vec x, PetscReal *error);
