/* The true residual, by which the program judges every solver. */
#pragma once

#include "base/compat.h"

#define DEFAULT_RTOL (PetscDefined(USE_REAL_SINGLE) ? 1e-5 : 1e-8)

/* ||b - Ax|| / ||b||, or ||Ax|| if b = 0. */
PetscErrorCode ResidualRelative(Mat A, Vec b, Vec x, PetscReal *relative);

/* The same after each row is divided by its largest entry, so that no row hides behind larger ones. */
PetscErrorCode ResidualScaled(Mat A, Vec b, Vec x, PetscReal *relative);

/* Is ||b - Ax|| within the rounding errors of Ax? */
PetscErrorCode ResidualIsAtFloor(Mat A, Vec b, Vec x, PetscBool *at_floor);

/* After KSPSetFromOptions(): has ksp test the unpreconditioned norm, if it can and no option says otherwise.
   GMRES and BiCGStab then precondition from the right. */
PetscErrorCode ResidualPreferTrue(KSP ksp);
