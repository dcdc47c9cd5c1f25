/* An error inside the theorem checks is reported, and the host's solve stands. Ranks: 1 2 */
#include "support/cases.h"

static PetscErrorCode Interrupt(JBUASpectrum spectrum, PetscInt64 products, void *ctx)
{
  (void)spectrum, (void)ctx;
  PetscCheck(products < 20, PETSC_COMM_WORLD, PETSC_ERR_USER, "Out of patience");
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  FILE        *file      = tmpfile();
  char         line[512] = "";
  JBUASpectrum spectrum;
  PetscViewer  viewer;
  PetscInt     undecided;
  PetscMPIInt  rank;
  Case         c;

  Expect(file, "No temporary file");
  PetscCall(PetscOptionsClearValue(NULL, "-malloc_dump")); /* PETSc frees nothing on the way out of an error */
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 8, .ny = 8, .shift = 2, .wind = 0.5}, "-ksp_error_if_not_converged"));
  PetscCall(KSPJBUASetCheckTheorems(c.ksp, viewer, PETSC_VIEWER_ASCII_INFO));
  PetscCall(KSPJBUAGetSpectrum(c.ksp, &spectrum));
  PetscCall(JBUASpectrumSetMonitor(spectrum, Interrupt, NULL));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPJBUAGetVerdictCount(c.ksp, JBUA_CLAIM_SHAPE, JBUA_VERDICT_TOO_CLOSE, &undecided));
  Expect(undecided == 1, "The checks give a verdict");

  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  rewind(file);
  Expect(rank || (fgets(line, sizeof(line), file) && strstr(line, "could not be made: Out of patience")), "The checks say: %s", line);

  PetscCall(JBUASpectrumSetMonitor(spectrum, NULL, NULL));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPJBUAGetVerdictCount(c.ksp, JBUA_CLAIM_SHAPE, JBUA_VERDICT_TOO_CLOSE, &undecided));
  Expect(!undecided, "The next checks fail too");
  PetscCall(CaseDestroy(&c));
  PetscCall(PetscViewerDestroy(&viewer));
  (void)fclose(file);
  return PETSC_SUCCESS;
}
