/* Output files that appear whole or not at all. Every call is collective, and fails with the same error on every rank. */
#pragma once

#include "base/compat.h"

/* A regular file is written under a temporary name in its own folder and renamed when complete; a symbolic link is followed.
   "-" (standard output), devices and FIFOs are written in place. */
typedef struct {
  FILE    *file; /* on rank 0, NULL elsewhere. Writes need no check of their own: OutputCommit() reports a failed one. */
  MPI_Comm comm;
  char     path[PETSC_MAX_PATH_LEN];      /* as the user named it */
  char     target[PETSC_MAX_PATH_LEN];    /* after following links */
  char     temporary[PETSC_MAX_PATH_LEN]; /* empty when writing in place */
} Output;

/* For use before long work: path can be written and is none of the inputs, under any name. A NULL path or input is passed over. */
PetscErrorCode OutputCheck(MPI_Comm comm, const char path[], PetscInt count, const char *const inputs[]);

/* Whether path is standard output: "-", or another name for it. */
PetscErrorCode OutputIsStandard(MPI_Comm comm, const char path[], PetscBool *standard);

/* End an opened output with either OutputCommit() or OutputDiscard(). Nothing is left to release if a call fails. */
PetscErrorCode OutputOpen(MPI_Comm comm, const char path[], Output *output);
PetscErrorCode OutputCommit(Output *output);
PetscErrorCode OutputDiscard(Output *output);
