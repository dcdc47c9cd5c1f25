/* Incompressible flow on a staggered grid of n by n cells, stirred by a body force. A cell has two velocities and a pressure. */
#pragma once

#include "support/cases.h"

typedef struct {
  PetscInt  n;
  PetscReal viscosity, inertia, wind; /* in F, in units of a cell */
  PetscReal stabilisation;            /* C is this times the pressure's Laplacian */
  PetscBool porous;                   /* the inertia is a rough mass matrix, and a well drives the flow */
  PetscBool enclosed;                 /* then the constant pressure is null; else the flow may leave on one side */
  PetscBool interleaved;              /* else the pressures come last, so that the first of several ranks has none */
  PetscBool negated;                  /* the constraints' rows are −B */
} TestSaddle;

/* The matrix is AIJ, with no block size and no null space. */
PetscErrorCode CaseCreateOnSaddle(Case *c, TestSaddle saddle, const char options[]);

/* Gives the case's matrix the values of another flow of that layout. */
PetscErrorCode CaseSetSaddle(Case *c, TestSaddle saddle);

/* This rank's velocities and pressures. */
PetscErrorCode TestSaddleFields(TestSaddle saddle, Mat A, IS fields[2]);
