/* The built-in problems, named KIND:SIZE. Each is generated in parallel, and is the same matrix on any number of ranks. */
#pragma once

#include "base/compat.h"

/* Whether name starts with a known KIND and a colon; ProblemCreate() judges the size. Needs no PETSc. */
PetscBool ProblemIsBuiltIn(const char name[]);

/* Whether name is a built-in grid, and -constant asks for constant coefficients. */
PetscErrorCode ProblemIsConstant(const char name[], PetscBool *constant);

/* An AIJ matrix with no symmetry flag set, like one from a file. A bad size raises the same error on every rank. */
PetscErrorCode ProblemCreate(MPI_Comm comm, const char name[], Mat *A);
