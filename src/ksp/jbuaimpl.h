/* The data of the KSP type. */
#pragma once

#include "method/method.h"

typedef struct {
  JBUASettings settings, defaults;
  PCType       default_pc; /* the type that we gave the PC, or NULL */
  PetscReal   *initial;    /* what KSPJBUAGetOmega() hands out */

  PetscBool        solving;
  JBUAOperator     op;
  JBUASolve        solve;
  JBUACoarseSolver coarse_solver;
  JBUARescuePC     rescue_pc;
  JBUAMethod      *methods;    /* all that have been chosen since the last reset */
  JBUAMethod      *method;     /* of the current or the last solve, or NULL */
  Vec              built;      /* the solution that a monitor asked for */
  PetscInt         head_start; /* the iterations that a batch has given the column being solved */
  PetscInt64       warned;     /* the revision of the system whose zero diagonal has been reported */
} KSP_JBUA;

PetscErrorCode KSPCreate_JBUA(KSP ksp);
PetscErrorCode KSPSolve_JBUA(KSP ksp);
PetscErrorCode KSPMatSolve_JBUA(KSP ksp, Mat B, Mat X);
PetscErrorCode KSPBuildSolution_JBUA(KSP ksp, Vec v, Vec *solution);
PetscErrorCode KSPSetFromOptions_JBUA(KSP ksp, JBUAOptionItems PetscOptionsObject);
PetscErrorCode KSPView_JBUA(KSP ksp, PetscViewer viewer);

/* As with PetscUseMethod(), a KSP of another type is an error. */
PetscErrorCode KSPJBUAUse(KSP ksp, KSP_JBUA **jbua);

/* As with PetscTryMethod(), a KSP of another type is passed over: *jbua is NULL. */
PetscErrorCode KSPJBUATry(KSP ksp, KSP_JBUA **jbua);

/* Before a setting gets a new value: drops what earlier solves have learnt. It is an error during a solve. */
PetscErrorCode KSPJBUAStartAfresh(KSP ksp);

/* Stores a setter's value, which is the same on all ranks. The value that the field already has forgets nothing. */
#define KSPJBUAChange(ksp, field, value) \
  do { \
    KSP_JBUA *changed; \
    PetscCall(KSPJBUATry(ksp, &changed)); \
    if (changed && changed->settings.field != (value)) PetscCall(KSPJBUAStartAfresh(ksp)); \
    if (changed) changed->settings.field = (value); \
  } while (0)

/* KSPJBUASetOmega() and KSPJBUASetOmegaRandom() as one change, since the first alone turns the second off. */
PetscErrorCode KSPJBUASetInitialFactors(KSP ksp, PetscInt n, const PetscReal omega[], PetscBool random);

/* Fails if the running PETSc is not initialised, or not the kind that the plugin was built for. It precedes any other PETSc call. */
PetscErrorCode JBUACheckHostPetsc(void);

/* unused.c */
extern uint32_t KSPJBUAWarned; /* a bit for each setting */
PetscErrorCode  KSPJBUAWarnOfUnused(KSP ksp);

PetscErrorCode KSPJBUACheckSettings(KSP ksp);
PetscErrorCode KSPJBUAChooseMethod(KSP ksp, JBUAMethod **method);
PetscErrorCode KSPJBUADestroyMethods(KSP ksp);
PetscErrorCode KSPJBUAChooseDefaultPC(KSP ksp);
PetscErrorCode KSPJBUAConfirmDefaultPC(KSP ksp);
PetscErrorCode KSPJBUAIterate(KSP ksp);
PetscErrorCode KSPJBUAMonitorGeneration(KSP ksp);
