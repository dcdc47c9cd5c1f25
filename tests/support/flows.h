/* Transport on a square of n by n cells, with a source in one place. */
#pragma once

#include "support/cases.h"

typedef struct {
  PetscInt  n, cell;   /* the second is the unknowns of a cell; 0 counts as 1 */
  PetscReal swirl;     /* the flow is this times a rotation about the centre, */
  PetscReal drift;     /* plus this along the diagonal */
  PetscReal diffusion; /* in cells, beside a speed of about 1 */
  PetscReal decay;     /* on the diagonal, as from a time step */
  PetscBool central;   /* differences; else upwind */
  PetscBool sparse;    /* zeros are not stored */
  PetscBool hollow;    /* the first of several ranks has no rows */
} TestFlow;

/* The matrix is AIJ, with no block size. Set gives one with all its zeros stored the values of another flow. */
PetscErrorCode TestFlowMatrix(TestFlow flow, Mat *A);
PetscErrorCode TestSetFlow(TestFlow flow, Mat A);
PetscErrorCode CaseCreateOnFlow(Case *c, TestFlow flow, const char options[], const char more[]);
