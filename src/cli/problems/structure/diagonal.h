/* Zeros on the diagonal of a system that is being loaded. */
#pragma once

#include "cli/problems/system.h"
#include "io/fault.h"

/* Counts them, and interchanges rows as asked. */
PetscErrorCode DiagonalClear(System *system, Interchange interchange, Fault *fault);
