/* The command line, split into the command, its arguments and the options.
   PETSc alone would take the matrix in "-ksp_monitor A.mtx" for the option's value. */
#pragma once

#include "cli/usage.h"

typedef struct {
  const char **words; /* the command, then its arguments */
  int          nwords;
  char       **options; /* an argv for PetscInitialize() */
  int          noptions;
  PetscBool    help, version;
} Arguments;

/* Needs no PETSc. The result points into argv; false if memory ran out. */
PetscBool ArgumentsSplit(int argc, char *argv[], Arguments *arguments);
void      ArgumentsFree(Arguments *arguments);

/* Refuses what the command cannot take, before it starts. */
PetscErrorCode ArgumentsCheck(MPI_Comm comm, const Arguments *arguments, const Command *command);

/* Warns of each option on the command line that nothing has read. */
PetscErrorCode ArgumentsWarnUnused(MPI_Comm comm, const Arguments *arguments, const Command *command);
