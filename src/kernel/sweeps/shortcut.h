/* The restricted residual of one sweep from zero, Pᵀ W (I − ω A D⁻¹) r, as a matrix. It has a quarter of the entries of A, and saves a
   two-level cycle one of its three products and one of its two passes over A. It leaves out the other ranks' columns. */
#pragma once

#include "kernel/layouts/arena.h"
#include "kernel/sweeps/transfer.h"

/* The rows of a group, padded to whole octets: a packed column, and width values, for each entry. */
typedef struct {
  uint32_t *column;
  float    *value;
  int32_t   count;
} JBUAShortcutRows;

typedef struct {
  PetscObjectId     packed; /* the operator whose order it has; 0 for none */
  double            omega, weight_unit;
  JBUAShortcutRows *rows;
  JBUAArena         arena;
  const int32_t    *position; /* that operator's, while rows are appended */
  const double     *dinv;
} JBUAShortcut;

/* unit is about the size of a weight. */
PetscErrorCode JBUAShortcutBegin(JBUAShortcut *shortcut, Mat packed, const JBUATransfer *P, PetscReal omega, PetscReal unit);

/* From the group's rows of Pᵀ W A, with width values for each of their columns. */
PetscErrorCode JBUAShortcutAppend(JBUAShortcut *shortcut, const JBUATransfer *P, PetscInt group, PetscInt count, const PetscInt columns[],
                                  const PetscScalar values[]);
PetscErrorCode JBUAShortcutFree(JBUAShortcut *shortcut);
