/* What the program accepts: its commands, their arguments and their own options. */
#pragma once

#include "base/compat.h"

typedef struct {
  const char *name;
  const char *value; /* how the help names its value; NULL for a flag */
  const char *help;
} Option;

typedef struct {
  const char *name;
  PetscErrorCode (*run)(MPI_Comm, PetscInt, const char *const[], int *);
  const char   *arguments;
  int           least, most; /* arguments */
  const char   *summary;
  const Option *options; /* ends with a NULL name */
  const char   *notes;
} Command;

/* NULL if there is none. command may be NULL, for the options of any command. */
const Command *UsageFindCommand(const char name[]);
const Option  *UsageFindOption(const Command *command, const char name[]);

/* The command or option that name is likely a misspelling of, or NULL. */
const char *UsageNearestCommand(const char name[]);
const char *UsageNearestOption(const Command *command, const char name[]);

/* The help of one command, or with NULL the program's. */
PetscErrorCode UsagePrint(MPI_Comm comm, const Command *command);
