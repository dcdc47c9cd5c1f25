/* Sorted estimates of a function of ω, kept so that none is computed twice. */
#include "spectrum/spectrum.h"

PetscInt JBUASamplesLocate(const JBUASamples *samples, PetscReal omega)
{
  PetscInt low = 0, high = samples->count;

  while (low < high) {
    const PetscInt middle = (low + high) / 2;

    if (samples->omega[middle] < omega) low = middle + 1;
    else high = middle;
  }
  return low;
}

PetscBool JBUASamplesFind(const JBUASamples *samples, PetscReal omega, JBUAEstimate *estimate)
{
  const PetscInt i = JBUASamplesLocate(samples, omega);

  if (i == samples->count || samples->omega[i] != omega) return PETSC_FALSE;
  *estimate = samples->estimate[i];
  return PETSC_TRUE;
}

void JBUASamplesInsert(JBUASamples *samples, PetscReal omega, JBUAEstimate estimate)
{
  const PetscInt at = JBUASamplesLocate(samples, omega);

  if (samples->count == JBUA_MAX_SAMPLES) return;
  for (PetscInt i = samples->count++; i > at; i--) {
    samples->omega[i]    = samples->omega[i - 1];
    samples->estimate[i] = samples->estimate[i - 1];
  }
  samples->omega[at]    = omega;
  samples->estimate[at] = estimate;
}

PetscBool JBUASamplesInterpolate(const JBUASamples *samples, PetscReal omega, PetscReal width, JBUAEstimate *estimate)
{
  const PetscInt i = JBUASamplesLocate(samples, omega);

  if (JBUASamplesFind(samples, omega, estimate)) return PETSC_TRUE;
  if (i == 0 || i == samples->count || samples->omega[i] - samples->omega[i - 1] > width) return PETSC_FALSE;

  const JBUAEstimate a = samples->estimate[i - 1], b = samples->estimate[i];
  const PetscReal    share = (omega - samples->omega[i - 1]) / (samples->omega[i] - samples->omega[i - 1]);

  estimate->value     = a.value + share * (b.value - a.value);
  estimate->error     = PetscAbsReal(b.value - a.value) + PetscMax(a.error, b.error);
  estimate->converged = a.converged && b.converged ? PETSC_TRUE : PETSC_FALSE;
  return PETSC_TRUE;
}
