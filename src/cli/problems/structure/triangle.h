/* Half of a symmetric matrix, in a file that does not say so: as PETSc writes SBAIJ. */
#pragma once

#include "io/entries.h"

/* Collective. Completes A if -mirror or -mirror_hermitian asks, and warns if it looks like such a half and neither is given. */
PetscErrorCode TriangleSettle(Mat A, const char name[], const Header *header);
