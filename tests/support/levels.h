/* The levels below a jbua KSP or PC, as PETSc's own calls show them. */
#pragma once

#include "support/test.h"

enum {
  MOST_LEVELS = 12
};

typedef struct {
  KSP      ksp;
  PetscInt rows, most_rows; /* on all ranks, and on any one */
  int      holders;         /* the ranks that have rows */
  int      neighbours;      /* the most that one of those hears from in a product */
} TestLevel;

/* The first is the KSP's own. */
PetscErrorCode TestGetLevels(KSP ksp, TestLevel levels[MOST_LEVELS], int *count);
