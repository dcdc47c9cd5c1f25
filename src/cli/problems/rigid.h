/* Rigid-body modes: the translations and rotations that an elastic body barely resists. */
#pragma once

#include "io/fault.h"

/* Makes them the near-null space of A, whose block size is the dimension, 2 or 3. The file has a coordinate for each row.
   A refusal is left in the fault, on every rank. */
PetscErrorCode RigidAttachModes(Mat A, const char path[], Fault *fault);
