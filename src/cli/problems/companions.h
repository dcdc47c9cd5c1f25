/* The files that lie beside a matrix's file and describe its unknowns. Serial: for rank 0. */
#pragma once

#include "io/fault.h"

/* -matload_block_size from the .info file that PETSc writes with a binary, or 0. The fault names that file if there is one. */
PetscInt CompanionBlockSize(const char matrix[], Fault *fault);

/* NAME.coords for NAME.petsc, either of them perhaps compressed. The path is empty if there is none. */
void CompanionCoordinates(const char matrix[], char path[PETSC_MAX_PATH_LEN]);
