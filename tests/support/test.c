/* Expected errors, skips and seeded numbers for the C tests. */
#include "support/test.h"

static char caught[1024];

static PetscErrorCode Catch(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code, PetscErrorType type,
                            const char *message, void *ctx)
{
  (void)comm, (void)line, (void)function, (void)file, (void)ctx;
  if (type == PETSC_ERROR_INITIAL && message) (void)snprintf(caught, sizeof(caught), "%s", message);
  return code;
}

PetscErrorCode TestCatchErrors(void)
{
  caught[0] = '\0';
  return PetscPushErrorHandler(Catch, NULL);
}

PetscErrorCode TestExpectCaught(PetscErrorCode code, const char text[])
{
  PetscCall(PetscPopErrorHandler());
  Expect(code, "No error, expected \"%s\"", text);
  Expect(strstr(caught, text), "Error \"%s\", expected \"%s\"", caught, text);
  return PETSC_SUCCESS;
}

PetscErrorCode TestSkip(const char why[])
{
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", why));
  PetscCall(PetscFinalize());
  exit(77);
}

PetscReal TestUniform(uint64_t *state, PetscReal lower, PetscReal upper)
{
  *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
  return lower + (upper - lower) * ((PetscReal)(*state >> 12) + 0.5) * 0x1p-52;
}
