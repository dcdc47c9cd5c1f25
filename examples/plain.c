static const char help[] = "Solves a Poisson problem on a square. It knows nothing of jbua, and stands for a program of your own.\n\
  -da_grid_x <points> -da_grid_y <points>\n\n";

/* mpicc plain.c $(pkg-config --cflags --libs PETSc) -o app && ./app $(jbua options -ksp_jbua_accelerate) */
#include <petscdmda.h>
#include <petscksp.h>

/* Five-point differences, with zero beyond the grid. */
static PetscErrorCode CreateMatrix(DM grid, Mat *A)
{
  DMDALocalInfo part;

  PetscFunctionBeginUser;
  PetscCall(DMCreateMatrix(grid, A));
  PetscCall(DMDAGetLocalInfo(grid, &part));
  for (PetscInt j = part.ys; j < part.ys + part.ym; j++) {
    for (PetscInt i = part.xs; i < part.xs + part.xm; i++) {
      const MatStencil points[] = {
          {.j = j, .i = i}, {.j = j, .i = i - 1}, {.j = j, .i = i + 1}, {.j = j - 1, .i = i}, {.j = j + 1, .i = i}};
      const PetscScalar values[] = {4, -1, -1, -1, -1};

      PetscCall(MatSetValuesStencil(*A, 1, points, 5, points, values, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscReal norm, residual;
  DM        grid;
  Mat       A;
  Vec       x, b, r;
  KSP       ksp;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED, DMDA_STENCIL_STAR, 300, 300, PETSC_DECIDE,
                         PETSC_DECIDE, 1, 1, NULL, NULL, &grid));
  PetscCall(DMSetFromOptions(grid));
  PetscCall(DMSetUp(grid));
  PetscCall(CreateMatrix(grid, &A));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecSet(b, 1));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));

  PetscCall(VecDuplicate(b, &r));
  PetscCall(MatResidual(A, b, x, r));
  PetscCall(VecNorm(b, NORM_2, &norm));
  PetscCall(VecNorm(r, NORM_2, &residual));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative residual %.1e\n", (double)(residual / norm)));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&grid));
  PetscCall(PetscFinalize());
  return 0;
}
