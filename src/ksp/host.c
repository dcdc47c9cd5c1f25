/* Checks that the host's PETSc is the one that the plugin was built for. */
#include "ksp/jbuaimpl.h"

/* What decides the layout of PETSc's objects and the arguments of its calls. Patch releases change neither. */
static void Describe(char text[], size_t size, int major, int minor, PetscDataType scalar, size_t real_size, size_t index_size)
{
  (void)snprintf(text, size, "PETSc %d.%d with %s scalars, %d-bit reals and %d-bit indices", major, minor,
                 scalar == PETSC_COMPLEX ? "complex" : "real", 8 * (int)real_size, 8 * (int)index_size);
}

/* Only calls whose arguments are the same in every build are safe here. */
static PetscErrorCode DescribeHost(char text[], size_t size)
{
  union {
    int32_t narrow;
    int64_t wide;
  } major = {0}, minor = {0};
  PetscDataType scalar, real;
  size_t        real_size, index_size;
  union {
    PetscBool value;
    int       room; /* PetscBool was an enum before 3.24 */
  } found;

  PetscCall(PetscGetVersionNumber((PetscInt *)&major, (PetscInt *)&minor, NULL, NULL));
  PetscCall(PetscDataTypeFromString("scalar", &scalar, &found.value));
  PetscCall(PetscDataTypeFromString("real", &real, &found.value));
  PetscCall(PetscDataTypeGetSize(real, &real_size));
  PetscCall(PetscDataTypeGetSize(PETSC_INT, &index_size));
  if (index_size == sizeof(int64_t)) Describe(text, size, (int)major.wide, (int)minor.wide, scalar, real_size, index_size);
  else Describe(text, size, major.narrow, minor.narrow, scalar, real_size, index_size);
  return PETSC_SUCCESS;
}

/* No PetscFunctionBegin: in a debugging build it writes to a structure of the host's. */
PetscErrorCode JBUACheckHostPetsc(void)
{
  char built[128], host[128];

  Describe(built, sizeof(built), PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_SCALAR, sizeof(PetscReal), sizeof(PetscInt));
  if (PETSC_COMM_WORLD == MPI_COMM_NULL) {
    /* This PETSc has not started, and so prints no errors. PetscInitializeCalled would not tell: plugins load before it is set. */
    (void)fprintf(stderr,
                  "jbua was built for %s, which is not initialised: call PetscInitialize() first, or, if this program runs another "
                  "PETSc, rebuild jbua with its PETSC_DIR and PETSC_ARCH\n",
                  built);
    return PETSC_ERR_ORDER;
  }
  PetscCall(DescribeHost(host, sizeof(host)));
  PetscCheck(!strcmp(built, host), PETSC_COMM_SELF, PETSC_ERR_SUP_SYS,
             "jbua was built for %s, but this program runs %s: rebuild jbua with this program's PETSC_DIR and PETSC_ARCH", built, host);
  return PETSC_SUCCESS;
}
