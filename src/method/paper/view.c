/* What the paper's method shows of itself. */
#include "method/paper/population.h"

JBUAStatus JBUAPopulationStatus(const JBUAMethod *method)
{
  static const char *const events[]   = {NULL, "discarded and factors halved", "factors renewed"};
  const JBUAPopulation    *population = method->data;
  const JBUAGeneration    *last       = &population->generation;

  return (JBUAStatus){.population = population->size,
                      .omega      = last->omega,
                      .fitness    = last->fitness,
                      .evolved    = population->omega,
                      .sweeps     = 1,
                      .event      = events[last->safeguard],
                      .noisy      = population->founding};
}

/* omega is NULL for the initial factors. */
static PetscErrorCode ViewFactors(PetscViewer viewer, const JBUASettings *settings, const PetscReal omega[])
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %s factors:", omega ? "evolved" : "initial"));
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_FALSE));
  for (PetscInt i = 0; i < JBUAPopulationSize(settings); i++)
    PetscCall(PetscViewerASCIIPrintf(viewer, " %.6f", (double)(omega ? omega[i] : JBUAInitialOmega(settings, i))));
  PetscCall(PetscViewerASCIIPrintf(viewer, "\n"));
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPopulationView(const JBUAMethod *method, PetscViewer viewer)
{
  const JBUAPopulation *population = method->data;
  const JBUASettings   *settings   = method->solve->settings;
  const PetscBool       ruled      = (PetscBool)(settings->rule && settings->adaptation != KSP_JBUA_ADAPTATION_NONE);

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  the paper's method: population %" PetscInt_FMT ", mutation %s, adaptation %s, safeguard %s\n",
                                   JBUAPopulationSize(settings), KSPJBUAMutations[settings->mutation],
                                   ruled ? "by the user's function" : KSPJBUAAdaptations[settings->adaptation],
                                   settings->safeguard ? "on" : "off"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  bounds %g and %g, spread %g, seed %" PetscInt_FMT ", %s recombination\n",
                                   (double)settings->lower, (double)settings->upper, (double)settings->spread, settings->seed,
                                   settings->recombination ? "the user's" : "default"));
  PetscCall(ViewFactors(viewer, settings, NULL));
  if (population->size) PetscCall(ViewFactors(viewer, settings, population->omega));
  PetscFunctionReturn(PETSC_SUCCESS);
}
