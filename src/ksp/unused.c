/* Warns of a setting that the chosen method does not read. A host may create a KSP for each step or block, so each warning comes once. */
#include "ksp/jbuaimpl.h"

typedef struct {
  const char      *option;
  JBUASettingGroup group;
  PetscBool        changed;
} Setting;

uint32_t KSPJBUAWarned;

PetscErrorCode KSPJBUAWarnOfUnused(KSP ksp)
{
  const KSP_JBUA     *jbua = ksp->data;
  const JBUASettings *s = &jbua->settings, *usual = &jbua->defaults;
  const char         *prefix = ((PetscObject)ksp)->prefix;
  // clang-format off
  const Setting settings[] = {
    {"population",     JBUA_SETTINGS_FACTORS,    (PetscBool)(s->population != usual->population)},
    {"omega",          JBUA_SETTINGS_FACTORS,    (PetscBool)(s->omega_count != usual->omega_count)},
    {"omega_bounds",   JBUA_SETTINGS_FACTORS,    (PetscBool)(s->lower != usual->lower || s->upper != usual->upper)},
    {"omega_random",   JBUA_SETTINGS_FACTORS,    (PetscBool)(s->omega_random != usual->omega_random)},
    {"adaptation",     JBUA_SETTINGS_FACTORS,    (PetscBool)(s->adaptation != usual->adaptation)},
    {"recombination",  JBUA_SETTINGS_EVOLUTION,  (PetscBool)(s->recombination != usual->recombination)},
    {"spread",         JBUA_SETTINGS_EVOLUTION,  (PetscBool)(s->spread != usual->spread)},
    {"safeguard",      JBUA_SETTINGS_EVOLUTION,  (PetscBool)(s->safeguard != usual->safeguard)},
    {"check_theorems", JBUA_SETTINGS_EVOLUTION,  (PetscBool)(s->theorems.viewer != usual->theorems.viewer)},
    {"sweeps",         JBUA_SETTINGS_CYCLE,      (PetscBool)(s->sweeps != usual->sweeps)},
    {"ancestors",      JBUA_SETTINGS_CYCLE,      (PetscBool)(s->ancestors != usual->ancestors)},
    {"precision",      JBUA_SETTINGS_CYCLE,      (PetscBool)(s->precision != usual->precision)},
    {"coarse",         JBUA_SETTINGS_CYCLE,      (PetscBool)(s->coarse != usual->coarse)},
    {"aggregate_size", JBUA_SETTINGS_CYCLE,      (PetscBool)(s->aggregate_size != usual->aggregate_size)},
    {"rescue",         JBUA_SETTINGS_CYCLE,      (PetscBool)(s->rescue != usual->rescue)},
  };
  // clang-format on

  PetscFunctionBegin;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(settings); k++) {
    const char *why = settings[k].changed && !(KSPJBUAWarned >> k & 1) ? jbua->method->ops->ignores(s, settings[k].group) : NULL;

    if (!why) continue;
    KSPJBUAWarned |= 1U << k;
    PetscCall(PetscFPrintf(PetscObjectComm((PetscObject)ksp), PETSC_STDERR, "jbua: warning: -%sksp_jbua_%s has no effect %s\n",
                           prefix ? prefix : "", settings[k].option, why));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
