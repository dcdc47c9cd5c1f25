/* The iteration matrix as a shell, and what a few products tell about it. */
#include "spectrum/krylov.h"
#include "base/sor.h"

/* identity I + weight M, where M is the form's product of A and B. For Gauss-Seidel, B stands for the sweep (D/ω + L)⁻¹. */
typedef struct {
  JBUASpectrum s;
  JBUAForm     form;
  PetscReal    omega, identity, weight;
  Vec          work;
} Shell;

static PetscErrorCode ApplyA(const Shell *shell, PetscBool transpose, Vec x, Vec y)
{
  return transpose ? MatMultTranspose(shell->s->A, x, y) : MatMult(shell->s->A, x, y);
}

static PetscErrorCode ApplyB(const Shell *shell, PetscBool transpose, Vec x, Vec y)
{
  const MatSORType backward = (MatSORType)(SOR_LOCAL_BACKWARD_SWEEP | SOR_ZERO_INITIAL_GUESS);
  JBUASpectrum     s        = shell->s;

  if (s->mutation == KSP_JBUA_MUTATION_JACOBI) return transpose ? PCApplyTranspose(s->pc, x, y) : PCApply(s->pc, x, y);
  if (!transpose) return JBUAGaussSeidelSweep(s->P, shell->omega, x, y);
  /* (D/ω + L)ᵀ is the upper triangle of Pᵀ; ω = 1 is avoided as in the forward sweep. */
  return MatSOR(s->P_transposed, x, shell->omega == 1 ? 1 + PETSC_MACHINE_EPSILON : shell->omega, backward, 0, 1, 1, y);
}

static PetscErrorCode Apply(Mat M, PetscBool transpose, Vec x, Vec y)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(M, &shell));
  if (shell->form == JBUA_FORM_SCALED && shell->s->left) {
    PetscCall(VecPointwiseMult(shell->work, transpose ? shell->s->left : shell->s->right, x));
    PetscCall(ApplyA(shell, transpose, shell->work, y));
    PetscCall(VecPointwiseMult(y, transpose ? shell->s->right : shell->s->left, y));
  } else if ((shell->form == JBUA_FORM_RESIDUAL) == !transpose) {
    PetscCall(ApplyB(shell, transpose, x, shell->work));
    PetscCall(ApplyA(shell, transpose, shell->work, y));
  } else {
    PetscCall(ApplyA(shell, transpose, x, shell->work));
    PetscCall(ApplyB(shell, transpose, shell->work, y));
  }
  if (shell->identity != 0) PetscCall(VecAXPBY(y, shell->identity, shell->weight, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Iteration(Mat M, Vec x, Vec y)
{
  return Apply(M, PETSC_FALSE, x, y);
}

static PetscErrorCode MatMultTranspose_Iteration(Mat M, Vec x, Vec y)
{
  return Apply(M, PETSC_TRUE, x, y);
}

static PetscErrorCode MatDestroy_Iteration(Mat M)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(M, &shell));
  PetscCall(VecDestroy(&shell->work));
  PetscCall(PetscFree(shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACreateShellLike(Mat A, void *ctx, PetscErrorCode (*mult)(Mat, Vec, Vec), Mat *shell)
{
  PetscInt n, N;
  VecType  type;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &n, NULL));
  PetscCall(MatGetSize(A, &N, NULL));
  PetscCall(MatGetVecType(A, &type));
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)A), n, n, N, N, ctx, shell));
  PetscCall(MatSetBlockSizesFromMats(*shell, A, A));
  PetscCall(MatShellSetVecType(*shell, type));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, (JBUAShellOperation)mult));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateShell(Shell settings, Mat *M)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(PetscNew(&shell));
  *shell = settings;
  PetscCall(JBUACreateShellLike(shell->s->A, shell, MatMult_Iteration, M));
  PetscCall(MatShellSetOperation(*M, MATOP_MULT_TRANSPOSE, (JBUAShellOperation)MatMultTranspose_Iteration));
  PetscCall(MatShellSetOperation(*M, MATOP_DESTROY, (JBUAShellOperation)MatDestroy_Iteration));
  PetscCall(MatCreateVecs(*M, &shell->work, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACreateIterationMatrix(JBUASpectrum s, JBUAForm form, PetscReal omega, Mat *H)
{
  return CreateShell((Shell){s, form, omega, 1, s->mutation == KSP_JBUA_MUTATION_JACOBI ? -omega : -1, NULL}, H);
}

PetscErrorCode JBUACreatePreconditionedMatrix(JBUASpectrum s, Mat *BA)
{
  return CreateShell((Shell){s, JBUA_FORM_SCALED, 1, 0, 1, NULL}, BA);
}

/* ‖Mx‖ / ‖x‖ for noise x, where M is the form's product of A and B. */
static PetscErrorCode Gain(JBUASpectrum s, JBUAForm form, PetscReal *gain)
{
  Mat M;
  Vec x, y;

  PetscFunctionBegin;
  PetscCall(CreateShell((Shell){s, form, 1, 0, 1, NULL}, &M));
  PetscCall(MatCreateVecs(M, &x, &y));
  PetscCall(JBUASetNoise(x, 0));
  PetscCall(VecNormalize(x, NULL));
  PetscCall(MatMult(M, x, y));
  PetscCall(VecNorm(y, NORM_2, gain));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFingerprint(JBUASpectrum s, PetscReal *fingerprint)
{
  return Gain(s, JBUA_FORM_ERROR, fingerprint);
}

/* With B = diag(b): right = √|b| and left = b / right. */
static PetscErrorCode FindScaling(JBUASpectrum s)
{
  PetscBool diagonal;
  PetscReal least, greatest;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)s->pc, &diagonal, PCJACOBI, PCNONE, ""));
  if (!diagonal) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatCreateVecs(s->A, &s->right, &s->left));
  PetscCall(VecSet(s->right, 1));
  PetscCall(PCApply(s->pc, s->right, s->left));
  PetscCall(VecCopy(s->left, s->right));
  PetscCall(VecSqrtAbs(s->right));
  PetscCall(VecMin(s->right, NULL, &least));
  PetscCall(VecMax(s->right, NULL, &greatest));
  if (least > 0) {
    PetscCall(VecPointwiseDivide(s->left, s->left, s->right));
    s->skew = greatest / least;
  } else {
    PetscCall(VecDestroy(&s->left));
    PetscCall(VecDestroy(&s->right));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ⟨Sx, y⟩ = ⟨x, Sy⟩ for unit noise, to rounding. This needs no entries, no transpose and no flag from the user. */
static PetscErrorCode TestHermitian(JBUASpectrum s)
{
  Mat S;
  Vec x, y, product;

  PetscFunctionBegin;
  PetscCall(JBUACreatePreconditionedMatrix(s, &S));
  PetscCall(MatCreateVecs(S, &x, &y));
  PetscCall(VecDuplicate(x, &product));
  s->hermitian = PETSC_TRUE;
  for (PetscInt trial = 0; trial < 2; trial++) {
    PetscScalar forth, back;

    PetscCall(JBUASetNoise(x, 2 * trial));
    PetscCall(JBUASetNoise(y, 2 * trial + 1));
    PetscCall(VecNormalize(x, NULL));
    PetscCall(VecNormalize(y, NULL));
    PetscCall(MatMult(S, x, product));
    PetscCall(VecDot(product, y, &forth));
    PetscCall(MatMult(S, y, product));
    PetscCall(VecDot(x, product, &back));
    if (!(PetscAbsScalar(forth - back) <= JBUA_ROUNDING * s->scale)) s->hermitian = PETSC_FALSE;
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&S));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindTranspose(JBUASpectrum s)
{
  PetscBool of_A, of_B, sor;

  PetscFunctionBegin;
  PetscCall(MatHasOperation(s->A, MATOP_MULT_TRANSPOSE, &of_A));
  if (s->mutation == KSP_JBUA_MUTATION_JACOBI) {
    PetscCall(PCApplyTransposeExists(s->pc, &of_B));
    PetscCall(PetscObjectTypeCompare((PetscObject)s->pc, PCSOR, &sor));
    if (sor) of_B = PETSC_FALSE; /* PCSOR's transpose is an error, or right for symmetric matrices only */
  } else {
    PetscCall(MatHasOperation(s->P, MATOP_TRANSPOSE, &of_B));
    if (of_A && of_B) PetscCall(MatTranspose(s->P, MAT_INITIAL_MATRIX, &s->P_transposed));
  }
  s->transposable = of_A && of_B ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAInspect(JBUASpectrum s)
{
  PetscFunctionBegin;
  s->scale = s->fingerprint;
  if (PetscIsInfOrNanReal(s->scale)) PetscFunctionReturn(PETSC_SUCCESS);
  if (s->mutation == KSP_JBUA_MUTATION_JACOBI) PetscCall(FindScaling(s));
  if (s->left) {
    PetscCall(Gain(s, JBUA_FORM_SCALED, &s->scale));
    PetscCall(TestHermitian(s));
  }
  PetscCall(FindTranspose(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}
