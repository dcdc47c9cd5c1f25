/* A path whose nodes all touch one hub, which is a dense row. */
#pragma once

#include "support/test.h"

typedef struct {
  MatType   type;
  PetscInt  block;
  PetscBool scaled, scattered, dirichlet; /* its rows have different sizes; are numbered at random; the first is one of the identity */
} TestHub;

PetscErrorCode TestHubMatrix(TestHub hub, PetscInt nodes, Mat *A);
