/* -ksp_jbua_check_theorems: what the paper's method tells the theorem checks. Every call is collective and leaves the solve as it is. */
#pragma once

#include <jbua.h>
#include "spectrum/theorems/generation.h"

typedef struct JBUACheckData *JBUACheck;

/* Begin comes after PCSetUp(). */
PetscErrorCode JBUACheckBegin(KSP ksp, KSPJBUAMutation mutation, JBUACheck *check);
PetscErrorCode JBUACheckGeneration(JBUACheck check, const JBUAGeneration *generation);

/* Writes the rows and the summary, and frees the check. */
PetscErrorCode JBUACheckEnd(JBUACheck *check, PetscViewer viewer, PetscViewerFormat format);
