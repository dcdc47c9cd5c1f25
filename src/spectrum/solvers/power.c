/* A power of a shifted matrix, as a shell: T = ((M − cI) / r)^d.

   The eigenvalue of M that is farthest from c gives T its largest one, with the same eigenvector, and stands d times as far apart from the
   rest. So Krylov-Schur on T trades orthogonalisation, which is most of its time on a large matrix, for products. */
#include "spectrum/solvers/krylov.h"

#define DEGREE 17 /* a prime, so that the eigenvalues ±λ of a cyclic matrix stay apart */

typedef struct {
  Mat       M;
  PetscReal centre, radius;
  Vec       work;
} Power;

static PetscErrorCode Apply(Mat T, PetscErrorCode (*mult)(Mat, Vec, Vec), Vec x, Vec y)
{
  Power *power;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(T, &power));
  for (int k = DEGREE; k > 0; k--) {
    Vec next = k % 2 ? y : power->work;

    PetscCall(mult(power->M, x, next));
    PetscCall(VecAXPBY(next, -power->centre / power->radius, 1 / power->radius, x));
    x = next;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Power(Mat T, Vec x, Vec y)
{
  return Apply(T, MatMult, x, y);
}

static PetscErrorCode MatMultTranspose_Power(Mat T, Vec x, Vec y)
{
  return Apply(T, MatMultTranspose, x, y);
}

static PetscErrorCode MatDestroy_Power(Mat T)
{
  Power *power;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(T, &power));
  PetscCall(VecDestroy(&power->work));
  PetscCall(PetscFree(power));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A few steps of the power method choose r, so that the largest eigenvalue of T is about 1. */
PetscErrorCode JBUACreatePower(Mat M, PetscReal centre, PetscReal scale, Mat *T)
{
  PetscReal growth = 1;
  Power    *power;
  Vec       x[2];

  PetscFunctionBegin;
  PetscCall(PetscNew(&power));
  *power = (Power){M, centre, PetscAbsReal(centre) + scale, NULL};
  PetscCall(JBUACreateShellLike(M, power, MatMult_Power, T));
  PetscCall(MatShellSetOperation(*T, MATOP_MULT_TRANSPOSE, (JBUAShellOperation)MatMultTranspose_Power));
  PetscCall(MatShellSetOperation(*T, MATOP_DESTROY, (JBUAShellOperation)MatDestroy_Power));
  PetscCall(MatCreateVecs(M, &power->work, NULL));
  PetscCall(MatCreateVecs(M, &x[0], &x[1]));
  PetscCall(JBUASetUnitNoise(x[0], 0));
  for (int step = 0; step < 3; step++) {
    PetscCall(MatMult(*T, x[step % 2], x[1 - step % 2]));
    PetscCall(VecNorm(x[1 - step % 2], NORM_2, &growth));
    if (!PetscIsNormalReal(growth)) break;
    PetscCall(VecScale(x[1 - step % 2], 1 / growth));
    power->radius *= PetscPowReal(growth, (PetscReal)1 / DEGREE);
  }
  PetscCall(VecDestroy(&x[0]));
  PetscCall(VecDestroy(&x[1]));
  if (!PetscIsNormalReal(growth)) PetscCall(MatDestroy(T));
  PetscFunctionReturn(PETSC_SUCCESS);
}
