/* The data of the KSP type. */
#pragma once

#include "evolve/accelerated.h"
#include "evolve/population.h"
#include "evolve/smoother.h"
#include "ksp/check.h"

typedef enum {
  JBUA_MODE_PAPER,
  JBUA_MODE_ACCELERATED,
  JBUA_MODE_SMOOTHER
} JBUAMode;

typedef struct {
  PetscViewer       viewer;
  PetscViewerFormat format;
} JBUAOutput;

typedef struct {
  JBUASettings settings;
  JBUAOutput   monitor, theorems;
  PetscBool    default_pc; /* Jacobi was our choice */
  PetscReal   *initial;    /* what KSPJBUAGetOmega() hands out */

  PetscBool       solving;
  JBUAMode        mode; /* of the current or the last solve */
  JBUASystem      system;
  JBUAPopulation  population;
  JBUAAccelerated accelerated;
  JBUASmoother    smoother;
  JBUACheck       check;
  PetscReal      *evolved; /* the factors that the last successful solve ended with, or NULL */
  Vec             built;   /* the solution that a monitor asked for */
  PetscInt64      warned;  /* the revision of the system whose zero diagonal has been reported */
} KSP_JBUA;

extern const char *const KSPJBUAMutations[], *const KSPJBUAAdaptations[], *const KSPJBUAKernels[], *const KSPJBUASimds[],
                                                                                                       *const KSPJBUAPrecisions[];

PetscErrorCode KSPCreate_JBUA(KSP ksp);
PetscErrorCode KSPSolve_JBUA(KSP ksp);
PetscErrorCode KSPBuildSolution_JBUA(KSP ksp, Vec v, Vec *solution);
PetscErrorCode KSPSetFromOptions_JBUA(KSP ksp, JBUAOptionItems PetscOptionsObject);
PetscErrorCode KSPView_JBUA(KSP ksp, PetscViewer viewer);

/* As with PetscUseMethod(), a KSP of another type is an error. */
PetscErrorCode KSPJBUAUse(KSP ksp, KSP_JBUA **jbua);

/* As with PetscTryMethod(), a KSP of another type is passed over: *jbua is NULL. */
PetscErrorCode KSPJBUATry(KSP ksp, KSP_JBUA **jbua);

/* The same for a setter, which also makes the next solve start afresh. */
PetscErrorCode KSPJBUAEdit(KSP ksp, JBUASettings **settings);

PetscErrorCode KSPJBUACheckSettings(KSP ksp);
PetscErrorCode KSPJBUAChooseDefaultPC(KSP ksp);
PetscErrorCode KSPJBUAConfirmDefaultPC(KSP ksp);
PetscErrorCode KSPJBUAIterate(KSP ksp);
PetscErrorCode KSPJBUASmooth(KSP ksp);
PetscErrorCode KSPJBUAMonitorGeneration(KSP ksp);
