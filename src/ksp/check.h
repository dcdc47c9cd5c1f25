/* -ksp_jbua_check_theorems: what the solve loop tells the theorem checks. Every call is collective and leaves the solve as it is. */
#pragma once

#include <jbua.h>
#include "generation.h"

typedef struct JBUACheckData *JBUACheck;

/* Begin comes after PCSetUp(), and only for the paper's method with a norm. KSPBuildSolution() gives the fittest individual in all three.
 */
PetscErrorCode JBUACheckBegin(KSP ksp, KSPJBUAMutation mutation, JBUACheck *check);
PetscErrorCode JBUACheckGeneration(JBUACheck check, const JBUAGeneration *generation);

/* Writes the rows and the summary, and frees the check. */
PetscErrorCode JBUACheckEnd(JBUACheck *check, PetscViewer viewer, PetscViewerFormat format);
