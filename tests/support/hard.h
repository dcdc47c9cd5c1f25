/* Hard systems on a grid of nx by ny cells, each of a kind on which sweeps alone are slow or wrong. */
#pragma once

#include "support/cases.h"

typedef enum {
  HARD_BUBBLES,   /* islands that conduct 10⁷ times better */
  HARD_WALKER,    /* links that fall to 10⁻¹⁰ around specks, so that a small residual hides a large error */
  HARD_SOURCES,   /* a few multipliers hold the potential, with zeros on the diagonal */
  HARD_STRIP,     /* held at one end */
  HARD_POOR_MODE, /* a given mode that is zero on half of the grid */
  HARD_EDDY,      /* heat carried round in circles */
  HARD_PHASES,    /* two unknowns a cell, each of which weighs more in the other's equation */
  HARD_SIGNS,     /* the smooth error looks rough, so no aggregate holds it */
  HARD_WAVES,     /* Helmholtz's equation */
  HARD_KINDS
} TestHard;

/* The options add to accelerated mode. */
PetscErrorCode CaseCreateHard(Case *c, TestHard kind, PetscInt nx, PetscInt ny, const char options[]);

/* The last solution is that of PETSc's sparse LU. */
PetscErrorCode CaseExpectLU(const Case *c, PetscReal tolerance);
