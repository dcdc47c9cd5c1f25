/* A truncated recurrence for a batch, each of whose columns has a recurrence of its own. In the energy norm it is flexible CG, and for
   least residual Orthomin (Vinsome, 1976), which is GCR with only its last few search directions. */
#pragma once

#include "krylov/recurrence.h"

enum {
  JBUA_ORTHOMIN_DIRECTIONS = 4 /* CG keeps one */
};

/* All but energy is zero before the first step. */
typedef struct {
  PetscBool energy;
  PetscInt  steps;
  Vec       p[JBUA_ORTHOMIN_DIRECTIONS], Ap[JBUA_ORTHOMIN_DIRECTIONS]; /* a ring */
  JBUAEach  square[JBUA_ORTHOMIN_DIRECTIONS];                          /* of each p, in the norm that is made least */
  PetscReal length[JBUA_BATCH];                                        /* of the last step, in that norm */
} JBUAOrthomin;
