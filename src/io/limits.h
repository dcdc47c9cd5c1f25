/* What a header may promise. It is checked before any entry is read, and nothing is allocated on its word. */
#pragma once

#include "io/entries.h"

typedef struct {
  double  memory;     /* bytes that all ranks together may use */
  int64_t known_rows; /* of a matrix that is already in memory, or 0 */
} Limits;

/* Collective. The least of physical memory, the control group's limit and the resource limits, summed over the ranks. */
PetscErrorCode LimitsGetMemory(MPI_Comm comm, double *bytes);

bool LimitsCheck(const Limits *limits, const Header *header, Fault *fault);
