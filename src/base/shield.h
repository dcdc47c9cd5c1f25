/* Forms of PetscCall() that shield the host from our work. Each puts the host's setting back before it raises an error. */
#pragma once

#include <fenv.h>
#include "base/compat.h"

/* For a call that assembles a matrix or makes an index set or a scatter. PETSc gives most of them no prefix, so they would answer the
   host's -mat_view and the like, and overwrite its file. The call must not solve with, or set up, anything of the host's. */
#define JBUACallUnviewed(...) \
  do { \
    PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE)); \
    const PetscErrorCode unviewed_error = __VA_ARGS__; \
    PetscCall(PetscOptionsPopCreateViewerOff()); \
    PetscCall(unviewed_error); \
  } while (0)

/* For a call that may make Inf or NaN, and deals with them. PETSc's stack of modes knows nothing of a trap or a rounding mode that the
   host has set by itself, and resets both. */
#define JBUACallUntrapped(...) \
  do { \
    fenv_t hosts_environment, unused_environment; \
    (void)fegetenv(&hosts_environment); \
    PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF)); \
    (void)feholdexcept(&unused_environment); \
    const PetscErrorCode untrapped_error = __VA_ARGS__; \
    (void)feclearexcept(FE_ALL_EXCEPT); \
    PetscCall(PetscFPTrapPop()); \
    (void)fesetenv(&hosts_environment); \
    PetscCall(untrapped_error); \
  } while (0)
