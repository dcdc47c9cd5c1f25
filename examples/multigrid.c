static const char help[] = "Solves Poisson's equation by CG with geometric multigrid, and jbua as the smoother.\n\
  -da_refine <n>   halves the mesh width n times\n\n";

/* The smoother is chosen by an option, so this is all that an application would change. It serves -pc_type gamg too. */
#include <petscdmda.h>
#include <jbua.h>

/* The five-point Laplacian times h^2. The boundary's values are zero, and its rows are kept apart so that A is symmetric. */
static PetscErrorCode ComputeMatrix(KSP ksp, Mat A, Mat P, void *ctx)
{
  DMDALocalInfo grid;
  DM            dm;

  PetscFunctionBeginUser;
  (void)A, (void)ctx;
  PetscCall(KSPGetDM(ksp, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  for (PetscInt j = grid.ys; j < grid.ys + grid.ym; j++) {
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
      const MatStencil  star[] = {{.i = i, .j = j}, {.i = i - 1, .j = j}, {.i = i + 1, .j = j}, {.i = i, .j = j - 1}, {.i = i, .j = j + 1}};
      const PetscScalar values[] = {4, -(i > 1), -(i < grid.mx - 2), -(j > 1), -(j < grid.my - 2)};
      const int         boundary = i == 0 || j == 0 || i == grid.mx - 1 || j == grid.my - 1;

      PetscCall(MatSetValuesStencil(P, 1, star, boundary ? 1 : 5, star, values, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  static const char defaults[] = "-da_refine 4 -ksp_type cg -ksp_rtol 1e-8 -ksp_norm_type unpreconditioned "
                                 "-pc_type mg -mg_levels_ksp_type jbua -mg_levels_pc_type jacobi";
  PetscInt          iterations;
  PetscReal         residual, b_norm;
  DM                dm;
  KSP               ksp;
  Mat               A;
  Vec               x, b, r;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(JBUAInitializePackage());
  PetscCall(PetscOptionsInsertString(NULL, defaults));
  PetscCall(PetscOptionsInsert(NULL, &argc, &argv, NULL)); /* the user's options once more, to win over the defaults */

  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, 9, 9, PETSC_DECIDE, PETSC_DECIDE, 1, 1,
                         NULL, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMCreateGlobalVector(dm, &x));
  PetscCall(VecDuplicate(x, &b));
  PetscCall(VecDuplicate(x, &r));
  PetscCall(VecSetRandom(b, NULL));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetDM(ksp, dm));
  PetscCall(KSPSetComputeOperators(ksp, ComputeMatrix, NULL));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));

  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(MatResidual(A, b, x, r));
  PetscCall(VecNorm(r, NORM_2, &residual));
  PetscCall(VecNorm(b, NORM_2, &b_norm));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "residual %.1e after %" PetscInt_FMT " iterations\n", (double)(residual / b_norm), iterations));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&r));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}
