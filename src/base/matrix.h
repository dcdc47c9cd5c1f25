/* Questions to a host's matrix, and copies of it, that leave it as it was. */
#pragma once

#include "base/compat.h"

/* The prefix of the objects that nobody is meant to configure, so that the host's options pass them by. */
#define JBUA_PRIVATE_PREFIX "jbua_private_"

/* operations.c: MatHasOperation(), for MATOP_MULT, MATOP_MULT_TRANSPOSE or MATOP_GET_DIAGONAL. It is collective, and does not take a matrix
   that is made of others at its word. */
PetscErrorCode JBUAMatHasOperation(Mat A, MatOperation operation, PetscBool *has);

/* convert.c: a new matrix of that type with the sizes of A, or also with its entries. For SELL the type must be MATAIJ. */
PetscErrorCode JBUAMatCreateLike(Mat A, MatType type, Mat *empty);
PetscErrorCode JBUAMatConvert(Mat A, MatType type, Mat *copy);

/* direct.c. PETSc's factorisations take any pivot below an absolute threshold for zero, which the second prevents. The first does that too,
   and on several ranks lets each factor the whole matrix. */
PetscErrorCode JBUAChooseLU(PC pc);
PetscErrorCode JBUAAcceptSmallPivots(PC pc);
