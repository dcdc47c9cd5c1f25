/* With no norm there is no fitness to evolve by, and multigrid needs a fixed linear operator: a schedule fitted once for each matrix. */
#pragma once

#include "evolve/schedule.h"

typedef struct {
  PetscInt64   revision; /* of the system */
  PetscBool    finite;   /* the matrix and the preconditioner are */
  JBUAEllipse  spectrum; /* near is unused */
  JBUASchedule schedule;
} JBUASmoother;

/* Makes the schedule one of so many sweeps, and picks the kernel. Gives up if the system is not finite. */
PetscErrorCode JBUASmootherFit(JBUASmoother *smoother, JBUASystem *system, PetscInt sweeps);
PetscErrorCode JBUASmootherReset(JBUASmoother *smoother);
