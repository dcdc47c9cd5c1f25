/* Systems as hosts write them, on a square of n by n cells, with loads that are not noise. */
#pragma once

#include "support/cases.h"

typedef struct {
  PetscInt  n;
  PetscReal coefficient; /* of diffusion; 0 counts as 1 */
  PetscReal barrier;     /* every eighth line of cells conducts so many times less; 0 for none */
  PetscReal penalty;     /* the boundary's values are held by this on the diagonal, */
  PetscBool identity;    /* or by rows of the identity whose columns stay, */
  PetscBool drained;     /* or one side is held at zero. Otherwise the matrix is singular, and b sums to `mean` a cell */
  PetscReal mean;
  PetscInt  unused;      /* further rows and columns, empty, with b = 0 */
  PetscInt  constraints; /* further rows, each of which ties two cells by a multiplier */
} TestSquare;

PetscErrorCode CaseCreateOnSquare(Case *c, TestSquare square, const char options[], const char more[]);
