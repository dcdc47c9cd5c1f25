/* What every C test shares. A test defines Test(), which runs between PetscInitialize() and PetscFinalize(). */
#pragma once

#include <jbua.h>
#include "base/compat.h"

#define Expect(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, __VA_ARGS__)

/* The call must fail with a message that contains text. */
#define ExpectError(call, text) \
  do { \
    PetscCall(TestCatchErrors()); \
    PetscCall(TestExpectCaught(call, text)); \
  } while (0)

PetscErrorCode Test(void);
PetscErrorCode TestCatchErrors(void);
PetscErrorCode TestExpectCaught(PetscErrorCode code, const char text[]);

/* Ends the test as skipped; the runner shows why. */
PetscErrorCode TestSkip(const char why[]);

/* The next number in (lower, upper) of a seeded sequence that is the same on every rank. */
PetscReal TestUniform(uint64_t *state, PetscReal lower, PetscReal upper);
