/* The prolongator P of a coarse space. Its columns come in groups, and a row has entries in one group only: so it is an index a row. */
#pragma once

#include <stdint.h>
#include "kernel/vectors/pages.h"

enum {
  JBUA_MAX_WIDTH = 16,
  JBUA_OCTET     = 8
};

/* Restriction is Pᴴ W. Coarse arrays have one group more than P, which takes the rows that are left out, and is zero for prolongation. */
typedef struct {
  PetscInt     groups, width; /* of this rank; the columns of a group */
  PetscInt    *group;         /* of each row */
  PetscScalar *basis;         /* each row's entries; NULL for a single 1 */
  PetscReal   *weight;        /* the diagonal of W; NULL for the identity */
  JBUAPages    pages;         /* of the basis */
} JBUATransfer;

/* The same in single precision, and in the order of one packed operator. */
typedef struct {
  PetscObjectId packed; /* that operator; 0 for none */
  int32_t       groups, width;
  int32_t       stride;  /* of the groups in coarse, which with a basis are padded to whole octets */
  int32_t       columns; /* of a batch that coarse has room for */
  int32_t      *group;
  float        *basis, *weight, *coarse;
  double        weight_unit;
  JBUAPages     pages;
} JBUAPackedTransfer;

/* Whoever changes P frees the copy, which may share its groups. unit is about the size of a weight. */
PetscErrorCode JBUAPackTransfer(Mat packed, const JBUATransfer *P, PetscReal unit, int32_t columns, JBUAPackedTransfer *copy);
PetscErrorCode JBUAPackedTransferFree(JBUAPackedTransfer *copy);
