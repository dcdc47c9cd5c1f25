/* What the generators of the built-in problems share. */
#pragma once

#include "base/compat.h"

#define PROBLEM_MAX_ROW 125

typedef struct {
  PetscInt    length;
  PetscInt    columns[PROBLEM_MAX_ROW];
  PetscScalar values[PROBLEM_MAX_ROW];
} ProblemRow;

static inline void ProblemRowAppend(ProblemRow *row, PetscInt column, PetscReal value)
{
  row->columns[row->length]  = column;
  row->values[row->length++] = value;
}

/* Fills an empty row with the entries of row i. */
typedef void ProblemRowFn(const void *context, PetscInt i, ProblemRow *row);

PetscErrorCode ProblemAssemble(PetscLayout rows, ProblemRowFn *generate, const void *context, Mat *A);

/* mass u - div(k grad u) + wind . grad u on a grid, with u = 0 around it. */
typedef struct {
  int       dimensions;
  PetscBool box;      /* couples all of a point's 26 neighbours, not only those across a face */
  PetscReal mass;     /* in units of k / h^2 */
  PetscReal wind;     /* its speed, in units of k over the domain's longest side */
  PetscBool constant; /* k = 1, and the wind has that speed along every axis */
} ProblemStencil;

PetscErrorCode ProblemCreateGrid(PetscLayout rows, const ProblemStencil *stencil, const PetscInt shape[3], Mat *A);
PetscErrorCode ProblemCreateMesh(PetscLayout rows, Mat *A);
