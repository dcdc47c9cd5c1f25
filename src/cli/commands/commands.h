/* The commands of the jbua program. Each sets *status to 0 for success or 1 for no convergence or a failed check.
   Bad input or usage is a PETSc error raised on every rank, which main() prints once, without a stack trace, and exits with 2. */
#pragma once

#include "base/compat.h"

enum {
  STATUS_SUCCESS,
  STATUS_FAILURE,
  STATUS_BAD_INPUT
};

/* arguments holds the words after the command that are neither options nor their values; options are in PETSc's database. */
typedef PetscErrorCode CommandFn(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status);
CommandFn              CommandSolve, CommandInfo, CommandConvert, CommandSpectrum, CommandBench, CommandPaper, CommandOptions;
