/* Turns what is known of the spectrum into a schedule. */
#include "cycle/relax/schedule.h"

PetscLogEvent JBUA_Sweeps;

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

/* s sweeps can damp the eigenvalues above about λmax / s². This share puts their roots near those of Chebyshev's polynomial of the fourth
   kind, which is the best beside a coarse space (Lottes, 2023). A single sweep does better with about the interval of two. */
JBUAEllipse JBUAChebyshevInterval(JBUAEllipse spectrum, PetscInt sweeps)
{
  spectrum.lambda_min = spectrum.lambda_max * PetscMin(0.225, 2.2 / PetscSqr((PetscReal)sweeps + 1));
  return spectrum;
}

/* The three-term recurrence is stable in any order of magnitude of count, which the product of the factors is not. */
PetscErrorCode JBUAScheduleChebyshev(JBUASchedule *schedule, PetscInt count, JBUAEllipse spectrum)
{
  const PetscReal centre = (spectrum.lambda_max + spectrum.lambda_min) / 2;
  const PetscReal focus2 = PetscSqr((spectrum.lambda_max - centre) / centre) - PetscSqr(spectrum.half_height / centre); /* (c / centre)² */
  PetscReal       rho    = 1;

  PetscFunctionBegin;
  schedule->count = 0;
  for (PetscInt k = 0; k < count; k++) {
    if (k > 0) rho = 1 / (1 - focus2 * (k == 1 ? (PetscReal)0.5 : rho / 4));
    PetscCall(Append(schedule, rho / centre, rho - 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsPair(PetscComplex omega)
{
  return (PetscBool)(!PetscDefined(USE_COMPLEX) && PetscImaginaryPartComplex(omega) != 0);
}

/* In real arithmetic a factor stands for its conjugate too: two sweeps give 1 − 2 Re(ω) λ + |ω|² λ². */
static PetscErrorCode AppendFactor(JBUASchedule *schedule, PetscComplex omega)
{
  const PetscReal modulus = PetscAbsComplex(omega);

  PetscFunctionBegin;
  PetscCall(Append(schedule, IsPair(omega) ? modulus : (PetscScalar)omega, 0));
  if (IsPair(omega)) PetscCall(Append(schedule, modulus, 2 * PetscRealPartComplex(omega) / modulus - 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscComplex omega, root;
  PetscReal    height; /* the squared modulus there of the polynomial so far, without this factor */
  PetscBool    used;
} Root;

static void Multiply(Root *root, PetscComplex omega)
{
  const PetscReal term = PetscMax(JBUASquaredModulus(1 - omega * root->root), PetscSqr(PETSC_MACHINE_EPSILON));

  root->height = PetscMin(root->height * term, PetscSqrtReal(PETSC_MAX_REAL));
}

static PetscErrorCode Use(JBUASchedule *schedule, PetscInt count, Root roots[], Root *chosen)
{
  PetscFunctionBegin;
  PetscCall(AppendFactor(schedule, chosen->omega));
  for (Root *root = roots; root < roots + count; root++) {
    if (root != chosen || chosen->used) Multiply(root, chosen->omega);
    if (IsPair(chosen->omega)) Multiply(root, PetscConjComplex(chosen->omega));
  }
  chosen->used = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of equals, the outermost. */
static Root *Highest(PetscInt count, Root roots[], PetscBool used)
{
  Root *best = NULL;

  for (Root *root = roots; root < roots + count; root++) {
    if (root->used != used || (best && root->height < best->height)) continue;
    if (!best || root->height > best->height || PetscAbsComplex(root->root) > PetscAbsComplex(best->root)) best = root;
  }
  return best;
}

/* Leja order: each sweep removes what the earlier ones have amplified most. Where the polynomial is still steep at a root, as at an
   outlying eigenvalue, that factor comes again, or the error of the root would be amplified likewise. */
PetscErrorCode JBUAScheduleFactors(JBUASchedule *schedule, const JBUAFactors *factors, PetscReal *growth)
{
  const PetscReal steep = 1e3;
  PetscInt        count = 0;
  Root            roots[JBUA_MAX_FACTORS], *next;

  PetscFunctionBegin;
  for (const PetscComplex *omega = factors->omega; omega < factors->omega + factors->count; omega++)
    if (!IsPair(*omega) || PetscImaginaryPartComplex(*omega) > 0) roots[count++] = (Root){*omega, 1 / *omega, 1, PETSC_FALSE};
  schedule->count = 0;
  while ((next = Highest(count, roots, PETSC_FALSE))) PetscCall(Use(schedule, count, roots, next));
  next    = Highest(count, roots, PETSC_TRUE);
  *growth = next ? PetscSqrtReal(next->height) : 1;
  for (; next && next->height > steep * steep && schedule->count < 2 * factors->count; next = Highest(count, roots, PETSC_TRUE))
    PetscCall(Use(schedule, count, roots, next));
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
