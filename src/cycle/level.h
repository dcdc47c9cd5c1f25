/* A KSP or a PC of type jbua within another: the next level of a cycle, or the solver of a saddle point's block. */
#pragma once

#include "operator/operator.h"

/* What it inherits. */
typedef struct {
  JBUAOperatorSettings settings;
  KSPJBUAPrecision     precision;
  PetscInt             directions; /* that its recurrence keeps, or PETSC_DECIDE */
  PetscBool            rows_unscaled, careful;
  PetscBool            block; /* of a saddle point, and no coarse system: it plans for itself */
  PetscReal           *work;  /* its solver's */
} JBUANextLevel;

/* The KSP stops at the tolerance or after so many generations, and neither is a failure. */
PetscErrorCode JBUAMakeLevelKSP(KSP ksp, JBUANextLevel level, PetscReal tolerance, PetscInt generations);
PetscErrorCode JBUAMakeLevelPC(PC pc, JBUANextLevel level);

/* For their constructors: NULL unless one of those two is calling. */
PetscErrorCode JBUAQueryNextLevel(PetscObject object, const JBUANextLevel *level[]);
