/* Errors and warnings: one line each, on standard error. */
#pragma once

#include "base/compat.h"

/* From here on a PETSc error prints nothing, and its text is kept. This may come before PetscInitialize(). */
PetscErrorCode MessageKeepErrors(void);

/* The text of the latest error on this rank, whose code is given. */
const char *MessageOfError(PetscErrorCode code);

/* "jbua: warning: ...", from rank 0. */
PetscErrorCode MessageWarn(MPI_Comm comm, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* Tells every rank whether any has a nonzero code; if so, MessageOfError() gives the lowest such rank's text on all.
   A rank that failed while the others wait for it in a collective call prints its error and ends the program.
   comm must be kept for this call alone. */
PetscErrorCode MessageShareError(MPI_Comm comm, PetscErrorCode code, PetscBool *failed);
