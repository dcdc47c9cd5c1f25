/* Schedules of relaxation factors. s sweeps from zero give z = p(M⁻¹A) M⁻¹r, and leave the residual
   polynomial 1 − λ p(λ), of degree s, whose roots are the reciprocal factors. */
#pragma once

#include "cycle/relax/factors.h"
#include "kernel/packed.h"

typedef struct {
  PetscInt   count, capacity;
  JBUASweep *sweep;
} JBUASchedule;

extern PetscLogEvent JBUA_Sweeps; /* of running one */

/* An ellipse that lies along the real axis from λmin to λmax, away from zero. Both are negative for a negative spectrum. */
typedef struct {
  PetscReal lambda_min, lambda_max, half_height;
} JBUAEllipse;

/* The part of a spectrum that so many sweeps should damp. Its λmin is ignored. */
JBUAEllipse JBUAChebyshevInterval(JBUAEllipse spectrum, PetscInt sweeps);

/* The residual polynomial that is least on the ellipse. */
PetscErrorCode JBUAScheduleChebyshev(JBUASchedule *schedule, PetscInt count, JBUAEllipse spectrum);

/* The given factors, in an order and with repeats that keep rounding errors small. *growth is the most that one may be amplified. */
PetscErrorCode JBUAScheduleFactors(JBUASchedule *schedule, const JBUAFactors *factors, PetscReal *growth);

/* Cuts the schedule, or repeats it, to count sweeps. */
PetscErrorCode JBUAScheduleResize(JBUASchedule *schedule, PetscInt count);
PetscErrorCode JBUAScheduleReset(JBUASchedule *schedule);
