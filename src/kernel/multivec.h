/* VecMDot() and VecMAXPY() at the speed of BLAS. PETSc's own were scalar loops before 3.21, and stay so for separate vectors. */
#pragma once

#include "compat.h"

/* dots[j] = (x, y[j]), in one reduction. */
PetscErrorCode JBUAVecMDot(Vec x, PetscInt count, const Vec y[], PetscScalar dots[]);

/* y += Σ alpha[j] x[j] */
PetscErrorCode JBUAVecMAXPY(Vec y, PetscInt count, const PetscScalar alpha[], Vec x[]);
