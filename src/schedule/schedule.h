/* Schedules of relaxation factors, and the sweeps that follow one. s sweeps from zero give z = p(M⁻¹A) M⁻¹r, and leave the residual
   polynomial 1 − λ p(λ), of degree s, whose roots are the reciprocal factors. */
#pragma once

#include "schedule/factors.h"
#include "system/system.h"

typedef struct {
  PetscInt   count, capacity;
  JBUASweep *sweep;
} JBUASchedule;

/* An ellipse that lies along the real axis from near to far, away from zero. */
typedef struct {
  PetscReal near, far, half_height;
} JBUAEllipse;

/* The residual polynomial that is least on the ellipse. */
PetscErrorCode JBUAScheduleChebyshev(JBUASchedule *schedule, PetscInt count, JBUAEllipse spectrum);

/* The given factors, in an order and with repeats that keep rounding errors small. *growth is the most that one may be amplified. */
PetscErrorCode JBUAScheduleFactors(JBUASchedule *schedule, const JBUAFactors *factors, PetscReal *growth);

/* Cuts the schedule, or repeats it, to count sweeps. */
PetscErrorCode JBUAScheduleResize(JBUASchedule *schedule, PetscInt count);
PetscErrorCode JBUAScheduleReset(JBUASchedule *schedule);

/* sweeps.c: runs the schedule on A x = b, from x or from zero. scale is about ||b||; single precision needs it. */
PetscErrorCode JBUASweeps(JBUASystem *system, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x);

/* One sweep on the plain kernel. step holds the change that the last sweep made to x, and then the one that this made. */
PetscErrorCode JBUAPlainSweep(JBUASystem *system, JBUASweep sweep, Vec b, PetscBool zero_guess, Vec step, Vec x);
