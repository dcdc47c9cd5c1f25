/* With each preconditioner that works on a plain AIJ matrix, ρ and ‖H‖₂ are those of LAPACK on the B that one Richardson step applies, and
   the theorem checks leave two solves as they were. A transpose that is wrong or fails is not used.
   Ranks: 1 2 */
#include "spectrum/reference.h"
#include "spectrum/systems.h"
#include "support/cases.h"
#include "support/dense.h"

#define ROWS  48
#define OMEGA 0.7

static PetscViewer viewer;
static FILE       *file;

/* h = I − ωBA */
static PetscErrorCode FormIteration(Mat A, const char options[], PetscScalar h[])
{
  Case c;
  Vec  unit;

  PetscCall(CaseCreate(&c, A, "%s -ksp_type richardson -ksp_max_it 1 " NO_NORM, options));
  PetscCall(VecDuplicate(c.x, &unit));
  for (PetscInt j = 0; j < ROWS; j++) {
    PetscScalar *column;

    PetscCall(VecZeroEntries(unit));
    PetscCall(VecSetValue(unit, j, 1, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(unit));
    PetscCall(VecAssemblyEnd(unit));
    PetscCall(MatMult(A, unit, c.b));
    PetscCall(CaseSolve(&c));
    PetscCall(TestGatherVector(c.x, &column));
    for (PetscInt i = 0; i < ROWS; i++) h[i + ROWS * j] = (i == j) - OMEGA * column[i];
    PetscCall(PetscFree(column));
  }
  PetscCall(VecDestroy(&unit));
  return CaseDestroy(&c);
}

static PetscErrorCode ExpectSpectrum(const Case *c, const char options[])
{
  static PetscScalar h[2][ROWS * ROWS];
  PetscComplex       lambda[ROWS];
  PetscReal          rho = 0, norm = 0;
  JBUASpectrum       s;
  JBUAEstimate       estimate;

  PetscCall(FormIteration(c->A, options, h[0]));
  PetscCall(PetscArraycpy(h[1], h[0], ROWS * ROWS));
  PetscCall(LapackEigenvalues(ROWS, h[0], lambda));
  PetscCall(LapackNorm(ROWS, h[1], &norm));
  for (PetscInt i = 0; i < ROWS; i++) rho = PetscMax(rho, PetscAbsComplex(lambda[i]));
  PetscCall(KSPJBUAGetSpectrum(c->ksp, &s));
  PetscCall(JBUASpectrumComputeRadius(s, OMEGA, &estimate));
  PetscCall(ExpectEstimate(options, OMEGA, estimate, rho));
  PetscCall(JBUASpectrumComputeNorm(s, OMEGA, &estimate));
  return ExpectEstimate(options, OMEGA, estimate, norm);
}

static PetscErrorCode ExpectSaid(const char words[])
{
  PetscMPIInt rank;
  PetscBool   said = PETSC_FALSE;

  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  rewind(file);
  for (char line[512]; fgets(line, sizeof(line), file);)
    if (strstr(line, words)) said = PETSC_TRUE;
  Expect(said || rank, "The checks do not say \"%s\"", words);
  return PETSC_SUCCESS;
}

static PetscErrorCode Try(Mat A, const char options[], PetscBool linear)
{
  Case c[2];

  for (int checked = 0; checked < 2; checked++) {
    PetscCall(CaseCreate(&c[checked], A, "%s -ksp_max_it 5", options));
    if (checked) PetscCall(KSPJBUASetCheckTheorems(c[checked].ksp, viewer, PETSC_VIEWER_ASCII_INFO));
    for (int solve = 0; solve < 2; solve++) PetscCall(CaseSolve(&c[checked]));
  }
  PetscCall(CaseExpectSolution(&c[1], c[0].x, 1e-13));
  for (JBUAClaim claim = JBUA_CLAIM_CONTRACTION; claim <= JBUA_CLAIM_BETTER; claim++) {
    PetscInt violated;

    PetscCall(KSPJBUAGetVerdictCount(c[1].ksp, claim, JBUA_VERDICT_VIOLATED, &violated));
    CaseExpect(&c[1], !violated, "claim %d is violated", (int)claim);
  }
  PetscCall(linear ? ExpectSpectrum(&c[1], options) : ExpectSaid("not a fixed linear operator"));
  PetscCall(CaseDestroy(&c[0]));
  return CaseDestroy(&c[1]);
}

static PetscErrorCode ApplyTenth(PC pc, Vec x, Vec y)
{
  (void)pc;
  return VecAXPBY(y, 0.1, 0, x);
}

static PetscErrorCode ApplyWrongly(PC pc, Vec x, Vec y)
{
  (void)pc;
  return VecAXPBY(y, 0.3, 0, x);
}

static PetscErrorCode Refuse(PC pc, Vec x, Vec y)
{
  (void)pc, (void)x, (void)y;
  SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_SUP, "No transpose after all");
}

/* B = I / 10, so H is that of no preconditioner at a tenth of the factor. */
static PetscErrorCode TestTranspose(Mat A, PetscErrorCode (*transposed)(PC, Vec, Vec))
{
  JBUAEstimate norms[2];
  Case         c[2];
  PC           pc;

  PetscCall(CaseCreate(&c[0], A, "-pc_type shell"));
  PetscCall(KSPGetPC(c[0].ksp, &pc));
  PetscCall(PCShellSetApply(pc, ApplyTenth));
  PetscCall(PCShellSetApplyTranspose(pc, transposed));
  PetscCall(CaseCreate(&c[1], A, "-pc_type none"));
  for (int i = 0; i < 2; i++) {
    JBUASpectrum s;

    PetscCall(KSPJBUAGetSpectrum(c[i].ksp, &s));
    PetscCall(JBUASpectrumComputeNorm(s, i ? 0.1 : 1, &norms[i]));
    PetscCall(CaseDestroy(&c[i]));
  }
  return ExpectEstimate("norm", 1, norms[0], norms[1].value);
}

PetscErrorCode Test(void)
{
  static const char *const anywhere[] = {
    "-pc_type none",
    "-pc_type jacobi -pc_jacobi_type rowmax",
    "-pc_type pbjacobi",
    "-pc_type sor",
    "-pc_type sor -pc_sor_local_forward",
    "-pc_type bjacobi",
    "-pc_type bjacobi -sub_pc_type sor",
    "-pc_type asm",
    "-pc_type gasm",
    "-pc_type redundant",
    "-pc_type svd",
    "-pc_type mat",
    "-pc_type gamg -pc_gamg_coarse_eq_limit 10",
    "-pc_type mg",
    "-pc_type kaczmarz",
    "-pc_type redistribute -redistribute_ksp_type preonly",
    "-pc_type telescope",
    "-pc_type composite -pc_composite_pcs jacobi,sor",
    "-pc_type composite -pc_composite_type multiplicative -pc_composite_pcs jacobi,bjacobi",
    "-pc_type fieldsplit -pc_fieldsplit_block_size 2",
#if defined(PETSC_HAVE_HYPRE) && !defined(PETSC_USE_COMPLEX)
    "-pc_type hypre",
    "-pc_type hypre -pc_hypre_boomeramg_relax_type_all Jacobi",
    "-pc_type bjacobi -sub_pc_type hypre",
  #if !defined(PETSC_HAVE_HYPRE_MIXEDINT) /* which has no ParaSails */
    "-pc_type hypre -pc_hypre_type parasails",
  #endif
#endif
  };
  /* On several ranks, PETSc 3.18's Eisenstat needs inodes under any solver. */
  static const char *const serial[] = {"-pc_type lu", "-pc_type ilu", "-pc_type cp", "-pc_type eisenstat",
                                       "-pc_type eisenstat -pc_eisenstat_omega 1.3 -pc_eisenstat_no_diagonal_scaling"};
  PetscMPIInt              ranks;
  Mat                      A;

  file = tmpfile();
  Expect(file, "No temporary file");
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (int symmetric = 0; symmetric < (ranks == 1 ? 2 : 1); symmetric++) {
    PetscCall(TestGridMatrix((TestGrid){.nx = 8, .ny = ROWS / 8, .wind = symmetric ? 0 : 0.5}, &A));
    for (PetscInt k = 0; k < Length(anywhere); k++) PetscCall(Try(A, anywhere[k], PETSC_TRUE));
    for (PetscInt k = 0; k < Length(serial) && ranks == 1; k++) PetscCall(Try(A, serial[k], PETSC_TRUE));
    if (symmetric) PetscCall(Try(A, "-pc_type icc", PETSC_TRUE));
    if (symmetric) PetscCall(Try(A, "-pc_type cholesky", PETSC_TRUE));
    PetscCall(Try(A, "-pc_type ksp -ksp_pc_type jacobi -ksp_ksp_rtol 1e-2", PETSC_FALSE));
    PetscCall(TestTranspose(A, ApplyWrongly));
    PetscCall(TestTranspose(A, Refuse));
    PetscCall(MatDestroy(&A));
  }
  PetscCall(PetscViewerDestroy(&viewer));
  (void)fclose(file);
  return PETSC_SUCCESS;
}
