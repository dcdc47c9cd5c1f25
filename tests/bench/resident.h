/* The peak resident memory that a solve adds. Linux only. */
#pragma once

#include <malloc.h>
#include "bench/measure.h"

static inline PetscErrorCode ReadStatus(const char key[], double *bytes)
{
  FILE *status = fopen("/proc/self/status", "r");
  char  line[256];

  Expect(status, "Cannot read the status of the process");
  *bytes = 0;
  while (fgets(line, sizeof(line), status))
    if (!strncmp(line, key, strlen(key))) *bytes = 1024 * strtod(line + strlen(key), NULL);
  (void)fclose(status);
  return PETSC_SUCCESS;
}

static inline PetscErrorCode MeasureMemory(const Problem *problem, const char options[], double *bytes)
{
  FILE  *peak;
  double before;
  KSP    ksp;

  PetscCall(SolverCreate(problem, options, &ksp));
  (void)malloc_trim(0);
  peak = fopen("/proc/self/clear_refs", "w");
  Expect(peak && fputs("5", peak) >= 0 && !fclose(peak), "Cannot reset the peak of resident memory");
  PetscCall(ReadStatus("VmRSS:", &before));
  PetscCall(KSPSolve(ksp, problem->b, problem->x));
  PetscCall(ReadStatus("VmHWM:", bytes));
  *bytes -= before;
  return KSPDestroy(&ksp);
}
