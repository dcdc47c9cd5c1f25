/* On seeded random systems and settings, the theorem checks leave a real solve exactly as it was, find no violation, and confirm each
   claim somewhere. A long solve of a symmetric system takes no more eigensolves than its curve. Ranks: 1 2 */
#include "spectrum/systems.h"

#define ROWS        12
#define GENERATIONS 150
#define TRIALS      24

typedef struct {
  PetscReal history[GENERATIONS + 1];
  PetscInt  length;
  Vec       x;
} Run;

static PetscErrorCode CreateRandom(PetscBool symmetric, uint64_t *state, Mat *A)
{
  PetscScalar a[ROWS * ROWS];

  for (PetscInt j = 0; j < ROWS; j++)
    for (PetscInt i = 0; i < ROWS; i++)
      a[i + ROWS * j] = i == j ? TestUniform(state, 4, 12) : symmetric && i < j ? a[j + ROWS * i] : TestUniform(state, -1, 1.5);
  return CreateFromArray(ROWS, a, A);
}

/* The bits of trial choose the settings. */
static PetscErrorCode Solve(KSP ksp, PetscInt trial, PetscViewer viewer, Run *run)
{
  Mat A;
  Vec b;

  PetscFunctionBegin;
  PetscCall(KSPJBUASetSeed(ksp, trial));
  PetscCall(KSPJBUASetOmegaRandom(ksp, PETSC_TRUE));
  PetscCall(KSPJBUASetPopulation(ksp, trial & 2 ? 4 : 2));
  PetscCall(KSPJBUASetSpread(ksp, trial & 4 ? 30 : 0));
  PetscCall(KSPJBUASetMutation(ksp, trial % 3 ? KSP_JBUA_MUTATION_JACOBI : KSP_JBUA_MUTATION_GAUSS_SEIDEL));
  PetscCall(KSPJBUASetCheckTheorems(ksp, viewer, PETSC_VIEWER_DEFAULT));
  PetscCall(KSPSetTolerances(ksp, trial & 8 ? 1e-30 : 1e-10, 0, PETSC_DEFAULT, GENERATIONS));
  PetscCall(KSPSetResidualHistory(ksp, run->history, GENERATIONS + 1, PETSC_TRUE));
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(MatCreateVecs(A, &run->x, &b));
  PetscCall(VecSet(b, 1));
  PetscCall(trial % 5 ? KSPSolve(ksp, b, run->x) : KSPSolveTranspose(ksp, b, run->x));
  PetscCall(KSPGetResidualHistory(ksp, NULL, &run->length));
  PetscCall(VecDestroy(&b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Trial(PetscInt trial, PetscViewer viewer, Mat A, PetscInt confirmed[])
{
  Run       runs[2];
  PetscBool equal;

  PetscFunctionBegin;
  for (PetscInt checked = 0; checked < 2; checked++) {
    KSP ksp;

    PetscCall(PetscObjectReference((PetscObject)A));
    PetscCall(CreateSolver(A, KSPJBUA, trial % 7 == 1 ? PCSOR : PCJACOBI, &ksp));
    PetscCall(Solve(ksp, trial, checked ? viewer : NULL, &runs[checked]));
    for (JBUAClaim claim = JBUA_CLAIM_CONTRACTION; claim <= JBUA_CLAIM_BETTER && checked; claim++) {
      PetscInt count;

      PetscCall(KSPJBUAGetVerdictCount(ksp, claim, JBUA_VERDICT_VIOLATED, &count));
      Expect(!count, "Trial %" PetscInt_FMT " violates claim %d", trial, (int)claim);
      PetscCall(KSPJBUAGetVerdictCount(ksp, claim, JBUA_VERDICT_CONFIRMED, &count));
      confirmed[claim] += count;
    }
    PetscCall(KSPDestroy(&ksp));
  }
  PetscCall(VecEqual(runs[0].x, runs[1].x, &equal));
  for (PetscInt k = 0; k < runs[0].length && equal; k++) equal = runs[0].history[k] == runs[1].history[k] ? PETSC_TRUE : PETSC_FALSE;
  Expect(equal && runs[0].length == runs[1].length, "The checks changed trial %" PetscInt_FMT, trial);
  for (PetscInt i = 0; i < 2; i++) PetscCall(VecDestroy(&runs[i].x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLongSolve(PetscViewer viewer)
{
  JBUASpectrum spectrum;
  PetscInt     generations;
  KSP          ksp;
  Mat          A;
  Vec          x, b;

  PetscFunctionBegin;
  PetscCall(CreateTridiagonal(300, -1, 2, -1, &A));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecSet(b, 1));
  PetscCall(CreateSolver(A, KSPJBUA, PCJACOBI, &ksp));
  PetscCall(KSPJBUASetCheckTheorems(ksp, viewer, PETSC_VIEWER_ASCII_INFO));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPGetIterationNumber(ksp, &generations));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  Expect(generations == 10000 && spectrum->eigensolves == 2 && !spectrum->norms[JBUA_FORM_RESIDUAL].count,
         "%" PetscInt_FMT " eigensolves in %" PetscInt_FMT " generations", spectrum->eigensolves, generations);
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  FILE       *file                             = tmpfile();
  PetscInt    confirmed[JBUA_CLAIM_BETTER + 1] = {0}, trials = TRIALS;
  uint64_t    state = 3;
  PetscViewer viewer;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  Expect(file, "No temporary file");
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (PetscInt trial = 0; trial < trials; trial++) {
    Mat A;

    PetscCall(CreateRandom(trial & 1 ? PETSC_TRUE : PETSC_FALSE, &state, &A));
    /* Several ranks take a few trials. In number 21 their Gauss-Seidel radius dips between the points of the shape's grid. */
    if (ranks == 1 || trial % 10 == 1) PetscCall(Trial(trial, viewer, A, confirmed));
    PetscCall(MatDestroy(&A));
  }
  for (int claim = 0; claim <= JBUA_CLAIM_BETTER; claim++) Expect(confirmed[claim] > 0, "Claim %d was never confirmed", claim);
  if (ranks == 1) PetscCall(TestLongSolve(viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  (void)fclose(file);
  PetscFunctionReturn(PETSC_SUCCESS);
}
