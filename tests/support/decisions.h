/* What accelerated mode or the PC has decided, for tests to compare with what they expect. */
#pragma once

#include "method/accelerated/ladder/cost.h"
#include "operator/operator.h"
#include "support/cases.h"

/* In an expectation, a field that is zero accepts anything. */
typedef struct {
  const char *rung, *recurrence; /* by their names */
  PCType      rescue_pc;
  JBUATraits  traits; /* never expected */
  JBUASample  sample; /* likewise */
  PetscReal   cost;   /* of the last solve, by the model; likewise */
  int         turn;   /* the generations of its last plan; likewise */
  PetscInt    blocks; /* the order of those that the sweeps invert */
  PetscBool   fused, reordered;
  PetscBool   lagged, renewed; /* the rung's set-up is for earlier values, or for these */
  PetscBool   ordered, jacobi; /* the sweeps are */
  PetscReal   omega;           /* of ordered ones; never expected */
  PetscBool   downwind;
  PetscInt    tile; /* the rows of one in the packed kernel */

  PetscInt    levels;         /* 1 without a coarse space */
  PetscBool   coarse, nested; /* there are at least two, and at least three */
  const char *obstacle;       /* to a coarse space; in an expectation, some of its words */
  PetscInt    node, given_modes;
  PetscBool   constants;         /* are the modes */
  PetscBool   inherited, grown;  /* the aggregates are from earlier values, or from these */
  PetscBool   weighed, singular; /* the second on any level */
  PetscBool   smoothed;
  PCType      coarse_pc;
} Decisions;

PetscErrorCode TestGetDecisions(KSP ksp, Decisions *decisions);
PetscErrorCode CaseExpectDecisions(const Case *c, Decisions expected);
