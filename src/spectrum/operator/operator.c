/* The iteration matrix as a shell. */
#include "spectrum/spectrum.h"
#include "base/sor.h"

/* Π (identity I + weight M) Π + on_null (I − Π), where M is the form's product of A and B, and Π projects off its null space. Since that
   space is invariant under M or its adjoint, the other eigenvalues stay as they are. */
typedef struct {
  JBUASpectrum s;
  JBUAForm     form;
  PetscBool    sweeps; /* B is the Gauss-Seidel sweep (D/ω + L)⁻¹ */
  PetscReal    omega, identity, weight;
  PetscScalar  on_null;
  Vec          work[3];
} Shell;

static PetscErrorCode ApplyA(const Shell *shell, PetscBool transpose, Vec x, Vec y)
{
  return transpose && shell->s->of_A == JBUA_TRANSPOSE_OWN ? MatMultTranspose(shell->s->A, x, y) : MatMult(shell->s->A, x, y);
}

/* (D/ω + L)ᵀ is the upper triangle of Pᵀ; ω = 1 is avoided as in the forward sweep. */
static PetscErrorCode Sweep(Mat P, Mat P_transposed, PetscReal omega, PetscBool transpose, Vec x, Vec y)
{
  const MatSORType backward = (MatSORType)(SOR_LOCAL_BACKWARD_SWEEP | SOR_ZERO_INITIAL_GUESS);

  if (!transpose) return JBUAGaussSeidelSweep(P, omega, x, y);
  return MatSOR(P_transposed, x, omega == 1 ? 1 + PETSC_MACHINE_EPSILON : omega, backward, 0, 1, 1, y);
}

/* During a solve, PCEISENSTAT moves its two sweeps into the operator, and PCApply() is only the diagonal between them. */
static PetscErrorCode ApplyEisenstat(const Shell *shell, Vec x, Vec y)
{
  JBUASpectrum s = shell->s;

  PetscFunctionBegin;
  PetscCall(MatSOR(s->P, x, s->eisenstat, (MatSORType)(SOR_LOCAL_FORWARD_SWEEP | SOR_ZERO_INITIAL_GUESS), 0, 1, 1, y));
  PetscCall(PCApply(s->pc, y, shell->work[2]));
  PetscCall(MatSOR(s->P, shell->work[2], s->eisenstat, (MatSORType)(SOR_LOCAL_BACKWARD_SWEEP | SOR_ZERO_INITIAL_GUESS), 0, 1, 1, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyB(const Shell *shell, PetscBool transpose, Vec x, Vec y)
{
  JBUASpectrum s = shell->s;

  if (shell->sweeps) return Sweep(s->P, s->P_transposed, shell->omega, transpose, x, y);
  if (s->eisenstat != 0) return ApplyEisenstat(shell, x, y);
  return transpose && s->of_B == JBUA_TRANSPOSE_OWN ? PCApplyTranspose(s->pc, x, y) : PCApply(s->pc, x, y);
}

/* A null space of the adjoint alone is invariant only if the sweep comes first, as in the residual form. */
static PetscErrorCode ApplyBalanced(const Shell *shell, PetscBool transpose, Vec x, Vec y)
{
  Mat S = shell->s->structure.balanced, S_transposed = shell->s->structure.transposed;

  PetscFunctionBegin;
  if (!shell->sweeps) PetscCall(MatMult(transpose ? S_transposed : S, x, y));
  else if (JBUAHasLeftNullSpaceOnly(shell->s) != transpose) {
    PetscCall(Sweep(S, S_transposed, shell->omega, transpose, x, shell->work[0]));
    PetscCall(MatMult(transpose ? S_transposed : S, shell->work[0], y));
  } else {
    PetscCall(MatMult(transpose ? S_transposed : S, x, shell->work[0]));
    PetscCall(Sweep(S, S_transposed, shell->omega, transpose, shell->work[0], y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyProduct(const Shell *shell, PetscBool transpose, Vec x, Vec y)
{
  Vec between = shell->work[0];

  PetscFunctionBegin;
  if (shell->form == JBUA_FORM_BALANCED) PetscCall(ApplyBalanced(shell, transpose, x, y));
  else if (shell->form == JBUA_FORM_SCALED) {
    PetscCall(VecPointwiseMult(between, transpose ? shell->s->left : shell->s->right, x));
    PetscCall(ApplyA(shell, transpose, between, y));
    PetscCall(VecPointwiseMult(y, transpose ? shell->s->right : shell->s->left, y));
  } else if ((shell->form == JBUA_FORM_RESIDUAL) == !transpose) {
    PetscCall(ApplyB(shell, transpose, x, between));
    PetscCall(ApplyA(shell, transpose, between, y));
  } else {
    PetscCall(ApplyA(shell, transpose, x, between));
    PetscCall(ApplyB(shell, transpose, between, y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(Mat M, PetscBool transpose, Vec x, Vec y)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(M, &shell));

  JBUASpectrum     s         = shell->s;
  const JBUABasis *null      = &s->null[shell->form];
  Vec              projected = null->count ? shell->work[1] : x;

  if (null->count) PetscCall(VecCopy(x, projected));
  PetscCall(JBUABasisProject(null, transpose, projected));
  PetscCall(ApplyProduct(shell, transpose, projected, y));
  if (shell->identity != 0) PetscCall(VecAXPBY(y, shell->identity, shell->weight, projected));
  PetscCall(JBUABasisProject(null, transpose, y));
  if (null->count && shell->on_null != 0) PetscCall(VecAXPBYPCZ(y, shell->on_null, -shell->on_null, 1, x, projected));
  s->products++;
  if (s->monitor) PetscCall(s->monitor(s, s->products, s->monitor_ctx));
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
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(shell->work); i++) PetscCall(VecDestroy(&shell->work[i]));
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
  PetscCall(MatCreateVecs(*M, &shell->work[0], shell->s->null[shell->form].count ? &shell->work[1] : NULL));
  if (shell->s->eisenstat != 0) PetscCall(MatCreateVecs(*M, &shell->work[2], NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Sweeps(JBUASpectrum s)
{
  return s->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode JBUACreateIterationMatrix(JBUASpectrum s, JBUAForm form, PetscReal omega, Mat *H)
{
  return CreateShell((Shell){.s = s, .form = form, .sweeps = Sweeps(s), .omega = omega, .identity = 1, .weight = Sweeps(s) ? -1 : -omega},
                     H);
}

PetscErrorCode JBUACreateProductMatrix(JBUASpectrum s, JBUAForm form, Mat *M)
{
  return CreateShell((Shell){.s = s, .form = form, .sweeps = Sweeps(s), .omega = 1}, M);
}

PetscErrorCode JBUACreatePreconditionedMatrix(JBUASpectrum s, PetscScalar on_null, Mat *BA)
{
  return CreateShell((Shell){.s = s, .form = s->form, .on_null = on_null}, BA);
}
