/* The matrix formats that a peer may get. Every call is collective, and none is on the clock. */
#pragma once

#include "cli/problems/structure/symmetry.h"

typedef enum {
  STORAGE_AIJ,
  STORAGE_SELL,
  STORAGE_BAIJ,
  STORAGE_SBAIJ,
  STORAGE_BEST /* a wish, and the number of formats */
} Storage;

#define STORAGE_BIT(storage) (1U << (storage))

extern const char *const storage_names[];

typedef struct {
  Storage  wanted;
  unsigned usable, kept;           /* sets of STORAGE_BIT(): what suits the matrix, and what some solver has got */
  Mat      matrices[STORAGE_BEST]; /* AIJ is borrowed; the others are copies, or NULL */
  double   seconds[STORAGE_BEST];  /* for a product; 0 until measured */
} Formats;

PetscErrorCode FormatsCreate(Mat A, Symmetry symmetry, Storage wanted, Formats *formats);

/* Of the formats that suit the matrix and the preconditioner, the wanted one or the one with the fastest product; failing that, AIJ. */
PetscErrorCode FormatsChoose(Formats *formats, PC pc, Storage *storage);

/* Frees the copies that are not in the set. */
PetscErrorCode FormatsKeepOnly(Formats *formats, unsigned kept);
