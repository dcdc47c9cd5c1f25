/* -ksp_view: the settings, what the last solve arrived at, and the kernel in use. */
#include "ksp/jbuaimpl.h"

static PetscErrorCode ViewFactors(PetscViewer viewer, const char label[], PetscInt count, const PetscReal omega[])
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %s factors:", label));
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_FALSE));
  for (PetscInt i = 0; i < count; i++) PetscCall(PetscViewerASCIIPrintf(viewer, " %.6f", (double)omega[i]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "\n"));
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewPaper(KSP ksp, PetscViewer viewer)
{
  const KSP_JBUA     *jbua     = ksp->data;
  const JBUASettings *settings = &jbua->settings;
  const PetscReal    *initial;
  PetscInt            size;

  PetscFunctionBegin;
  PetscCall(KSPJBUAGetOmega(ksp, &size, &initial));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  the paper's method: population %" PetscInt_FMT ", mutation %s, adaptation %s, safeguard %s\n",
                                   size, KSPJBUAMutations[settings->mutation], KSPJBUAAdaptations[settings->adaptation],
                                   settings->safeguard ? "on" : "off"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  bounds %g and %g, spread %g, seed %" PetscInt_FMT ", %s recombination\n",
                                   (double)settings->lower, (double)settings->upper, (double)settings->spread, settings->seed,
                                   settings->recombination ? "the user's" : "default"));
  PetscCall(ViewFactors(viewer, "initial", size, initial));
  if (jbua->population.size) PetscCall(ViewFactors(viewer, "evolved", jbua->population.size, jbua->population.omega));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewAccelerated(const KSP_JBUA *jbua, PetscViewer viewer)
{
  const JBUAStrategy *strategy = &jbua->accelerated.strategy;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  accelerated mode: schedule %s, precision %s\n",
                                   jbua->settings.sweeps > 0 ? "pinned" : "adaptive", KSPJBUAPrecisions[jbua->settings.precision]));
  if (!jbua->accelerated.system) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %" PetscInt_FMT " sweeps a mutation\n", PetscMax(strategy->schedule.count, 1)));
  if (strategy->general)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, with up to %" PetscInt_FMT " ancestors\n",
                                     jbua->accelerated.lineage.capacity - 1));
  else
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination in the energy norm, with one ancestor: the system looks %s\n",
                                     PetscDefined(USE_COMPLEX) ? "Hermitian" : "symmetric"));
  if (!strategy->general && strategy->far != 0)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Chebyshev factors for eigenvalues up to %g\n", (double)strategy->far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewSmoother(KSP ksp, PetscViewer viewer)
{
  const KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  no norm: a fixed schedule of %" PetscInt_FMT " sweeps\n", ksp->max_it));
  if (jbua->smoother.revision && jbua->settings.adaptation != KSP_JBUA_ADAPTATION_NONE)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Chebyshev factors for an estimated outermost eigenvalue of %g\n",
                                     (double)jbua->smoother.spectrum.far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewWork(const JBUASystem *system, PetscViewer viewer)
{
  char text[200];

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  kernel: %s (%s)\n", system->use_packed ? "packed" : "plain", system->why));
  if (system->use_packed) {
    PetscCall(JBUAPackedDescribe(system->packed, sizeof(text), text));
    PetscCall(PetscViewerASCIIPrintf(viewer, "    on the first rank: %s\n", text));
  }
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "  last solve: %" PetscInt64_FMT " sweeps, %" PetscInt64_FMT " products, %" PetscInt64_FMT " reductions\n", system->sweeps,
      system->products, system->reductions));
  if (*system->diagnosis) PetscCall(PetscViewerASCIIPrintf(viewer, "  it stopped: %s\n", system->diagnosis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPView_JBUA(KSP ksp, PetscViewer viewer)
{
  const KSP_JBUA *jbua = ksp->data;
  PetscBool       ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  if (ksp->normtype == KSP_NORM_NONE) PetscCall(ViewSmoother(ksp, viewer));
  else if (jbua->settings.accelerate) PetscCall(ViewAccelerated(jbua, viewer));
  else PetscCall(ViewPaper(ksp, viewer));
  PetscCall(ViewWork(&jbua->system, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
