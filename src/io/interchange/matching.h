/* Matching rows to columns so that the product of the matched entries is largest. Serial.

   That product does not depend on how rows and columns are scaled, and in a diagonally dominant matrix the diagonal alone attains it.
   With cost_ij = log(max_k |a_ik| / |a_ij|) >= 0, it is the matching of least total cost. */
#pragma once

#include "base/compat.h"

#define UNMATCHED (-1)

/* Nonzeros in compressed rows. */
typedef struct {
  PetscInt  n;
  PetscInt *starts, *columns;
  float    *costs;
} Graph;

/* Proof of structural singularity: so many rows, this one among them, have nonzeros in one column fewer. */
typedef struct {
  PetscInt rows; /* 0 if there is a perfect matching */
  PetscInt row;
} Deficiency;

/* Matches as many rows as BTF can with bounded work, without regard to cost: row_of[j] is the row of column j, or UNMATCHED. */
PetscErrorCode MatchingStart(const Graph *graph, PetscInt row_of[], PetscInt *matched);

/* Extends a matching of zero-cost entries to a perfect one of least cost. */
PetscErrorCode MatchingComplete(const Graph *graph, PetscInt row_of[], Deficiency *deficiency);
