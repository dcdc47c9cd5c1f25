/* A line of progress on standard error, redrawn in place on a terminal. Rank 0 draws it, and no call communicates. */
#pragma once

#include "base/compat.h"

typedef struct {
  PetscBool shown;
  PetscBool terminal; /* if not, each update is a line of its own */
  PetscBool drawn;
  double    due; /* the time of the next update */
} Progress;

/* Progress is shown on a terminal if wanted, and always as -progress says. */
PetscErrorCode ProgressBegin(MPI_Comm comm, PetscBool wanted, Progress *progress);

/* The same beside a solve, where it is wanted unless a monitor or the rows of the theorem checks would print through it. */
PetscErrorCode ProgressBeginSolve(MPI_Comm comm, Progress *progress);

/* Whether an update is due: a fast loop asks first. */
PetscBool ProgressIsDue(const Progress *progress);
void      ProgressShow(Progress *progress, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* Comes before any other output. */
void ProgressErase(Progress *progress);
