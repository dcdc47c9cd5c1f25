/* Turns what is known of the spectrum into a schedule. */
#include "evolve/schedule.h"

static PetscErrorCode Append(JBUASchedule *schedule, PetscScalar omega, PetscScalar momentum)
{
  PetscFunctionBegin;
  if (schedule->count == schedule->capacity) {
    schedule->capacity = 2 * schedule->capacity + 16;
    PetscCall(PetscRealloc((size_t)schedule->capacity * sizeof(JBUASweep), &schedule->sweep));
  }
  schedule->sweep[schedule->count++] = (JBUASweep){omega, momentum};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The three-term recurrence is stable in any order of magnitude of count, which the product of the factors is not. */
PetscErrorCode JBUAScheduleChebyshev(JBUASchedule *schedule, PetscInt count, JBUAEllipse spectrum)
{
  const PetscReal centre = (spectrum.far + spectrum.near) / 2;
  const PetscReal focus2 = PetscSqr((spectrum.far - centre) / centre) - PetscSqr(spectrum.half_height / centre); /* (c / centre)² */
  PetscReal       rho    = 1;

  PetscFunctionBegin;
  schedule->count = 0;
  for (PetscInt k = 0; k < count; k++) {
    if (k > 0) rho = 1 / (1 - focus2 * (k == 1 ? (PetscReal)0.5 : rho / 4));
    PetscCall(Append(schedule, rho / centre, rho - 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In real arithmetic a factor stands for its conjugate too: two sweeps give 1 − 2 Re(ω) λ + |ω|² λ². */
static PetscErrorCode AppendFactor(JBUASchedule *schedule, PetscReal real, PetscReal imaginary)
{
  PetscFunctionBegin;
#if defined(PETSC_USE_COMPLEX)
  PetscCall(Append(schedule, PetscCMPLX(real, imaginary), 0));
#else
  const PetscReal modulus = PetscHypotReal(real, imaginary);

  PetscCall(Append(schedule, imaginary == 0 ? real : modulus, 0));
  if (imaginary != 0) PetscCall(Append(schedule, modulus, 2 * real / modulus - 2));
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal real, imaginary;
  PetscReal log_value; /* of the residual polynomial so far, without this factor, at this factor's root */
  PetscBool used;
} Factor;

/* log |1 − ω / root's factor| */
static PetscReal LogDistance(const Factor *root, PetscReal real, PetscReal imaginary)
{
  const PetscReal distance = PetscHypotReal(root->real - real, root->imaginary - imaginary) / PetscHypotReal(root->real, root->imaginary);

  return PetscLogReal(PetscMax(distance, PETSC_MACHINE_EPSILON));
}

static PetscErrorCode Use(JBUASchedule *schedule, PetscInt count, Factor factors[], Factor *factor)
{
  const PetscBool pair = (PetscBool)(!PetscDefined(USE_COMPLEX) && factor->imaginary != 0);

  PetscFunctionBegin;
  PetscCall(AppendFactor(schedule, factor->real, factor->imaginary));
  for (Factor *root = factors; root < factors + count; root++) {
    if (root != factor || factor->used) root->log_value += LogDistance(root, factor->real, factor->imaginary);
    if (pair) root->log_value += LogDistance(root, factor->real, -factor->imaginary);
  }
  factor->used = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor whose root the polynomial is largest at; of equals, the smallest factor. */
static Factor *Highest(PetscInt count, Factor factors[], PetscBool used)
{
  Factor *best = NULL;

  for (Factor *f = factors; f < factors + count; f++) {
    if (f->used != used) continue;
    if (!best || f->log_value > best->log_value ||
        (f->log_value == best->log_value && PetscHypotReal(f->real, f->imaginary) < PetscHypotReal(best->real, best->imaginary)))
      best = f;
  }
  return best;
}

/* Leja order: each sweep removes what the earlier ones have amplified most. Where the polynomial is still steep at a root, as at an
   outlying eigenvalue, that factor comes again, or the error of the root would be amplified likewise. */
PetscErrorCode JBUAScheduleFactors(JBUASchedule *schedule, PetscInt count, const PetscReal real[], const PetscReal imaginary[],
                                   PetscReal *growth)
{
  const PetscReal steep = PetscLogReal(1e4);
  PetscInt        kept  = 0;
  Factor         *factors, *next;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &factors));
  for (PetscInt k = 0; k < count; k++) {
    if (!PetscDefined(USE_COMPLEX) && imaginary[k] < 0) continue;
    if (PetscIsNormalReal(PetscHypotReal(real[k], imaginary[k]))) factors[kept++] = (Factor){real[k], imaginary[k], 0, PETSC_FALSE};
  }
  schedule->count = 0;
  while ((next = Highest(kept, factors, PETSC_FALSE))) PetscCall(Use(schedule, kept, factors, next));
  next    = Highest(kept, factors, PETSC_TRUE);
  *growth = next ? PetscExpReal(PetscMin(next->log_value, 80)) : 1;
  for (; next && next->log_value > steep && schedule->count < 2 * count; next = Highest(kept, factors, PETSC_TRUE))
    PetscCall(Use(schedule, kept, factors, next));
  PetscCall(PetscFree(factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAScheduleResize(JBUASchedule *schedule, PetscInt count)
{
  PetscFunctionBegin;
  if (!schedule->count) PetscCall(Append(schedule, 1, 0));
  for (PetscInt k = 0; schedule->count < count; k++) PetscCall(Append(schedule, schedule->sweep[k].omega, schedule->sweep[k].momentum));
  schedule->count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAScheduleReset(JBUASchedule *schedule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(schedule->sweep));
  *schedule = (JBUASchedule){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
