/* What the user has chosen. src/ksp writes it, and the method reads it. */
#pragma once

#include <jbua.h>
#include "operator/operator.h"

typedef struct {
  PetscViewer       viewer;
  PetscViewerFormat format;
} JBUAOutput;

typedef struct {
  PetscInt          population;  /* 0: as many as there are factors or rows of R, else 2 */
  PetscInt          omega_count; /* 0: spread evenly or drawn; 1: the same for all */
  PetscReal        *omega;
  PetscBool         omega_random;
  PetscReal         lower, upper, spread;
  PetscInt          seed;
  PetscInt          recombination_size; /* 0: eq. (15) and its extension */
  PetscReal        *recombination;
  KSPJBUAMutation   mutation;
  KSPJBUAAdaptation adaptation;
  PetscBool         mutation_given; /* so accelerated mode does not choose */
  PetscBool         safeguard, accelerate;
  PetscInt          sweeps, ancestors; /* PETSC_DECIDE: adapted */
  KSPJBUAPrecision  precision;
  KSPJBUACoarse     coarse;
  PetscInt          aggregate_size; /* or PETSC_DECIDE */
  PetscBool         rescue;
  PetscBool         nested, careful; /* jbua sets these for its own coarse solver: it is one, and of a careful cycle */
  PetscBool         rows_unscaled;   /* the coarse space need not look for a scaling of the rows; set likewise */
  PetscReal        *work;            /* of the level above, to which the cost of each generation is added; or NULL */
  KSPJBUAKernel     kernel;
  KSPJBUASimd       simd;
  PetscBool         probe;
  JBUAOutput        monitor, theorems;

  PetscBool               long_search; /* for the cause of a failure, beyond the limit on iterations */
  KSPJBUASearchMonitorFn *search_monitor;
  void                   *search_ctx;

  KSPJBUAAdaptationFn *rule; /* in place of eq. (14), or NULL */
  void                *rule_ctx;
} JBUASettings;

/* The settings that not every method reads. */
typedef enum {
  JBUA_SETTINGS_FACTORS,   /* the population's initial factors, and whether they adapt */
  JBUA_SETTINGS_EVOLUTION, /* the rest of the paper's method */
  JBUA_SETTINGS_CYCLE      /* accelerated mode's */
} JBUASettingGroup;

/* The names of each enumeration, as PetscOptionsEnum() takes them. */
extern const char *const KSPJBUAMutations[], *const KSPJBUAAdaptations[], *const KSPJBUAPrecisions[];
extern const char *const KSPJBUAKernels[], *const KSPJBUASimds[], *const KSPJBUACoarses[];

static inline PetscInt JBUAPopulationSize(const JBUASettings *settings)
{
  if (settings->population) return settings->population;
  if (settings->omega_count > 1) return settings->omega_count;
  return settings->recombination_size ? settings->recombination_size : 2;
}

/* Step 1: the factor that a slot starts with. */
PetscReal JBUAInitialOmega(const JBUASettings *settings, PetscInt slot);
