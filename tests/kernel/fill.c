/* The counted fill is that of PETSc's own Cholesky factor in the same order, and the rough forecast is of its size. Ranks: 1 3 */
#include "kernel/csr/csr.h"
#include "support/matrices.h"

static PetscErrorCode Check(TestGrid grid)
{
  PetscReal entries, eliminations, rough_entries, rough_eliminations, stopped;
  MatInfo   info;
  Mat       A, whole, factor;
  PC        pc;

  PetscCall(TestGridMatrix(grid, &A));
  PetscCall(JBUACountFill(A, 1e9, &entries, &eliminations));
  PetscCall(JBUAForetellFill(A, &rough_entries, &rough_eliminations));
  PetscCall(JBUACountFill(A, entries / 4, &stopped, &(PetscReal){0}));

  grid.serial = PETSC_TRUE;
  PetscCall(TestGridMatrix(grid, &whole));
  PetscCall(PCCreate(PETSC_COMM_SELF, &pc));
  PetscCall(PCSetOperators(pc, whole, whole));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatOrderingType(pc, PetscDefined(HAVE_SUITESPARSE) ? MATORDERINGAMD : MATORDERINGND));
  PetscCall(PCSetUp(pc));
  PetscCall(PCFactorGetMatrix(pc, &factor));
  PetscCall(MatGetInfo(factor, MAT_LOCAL, &info));

  const PetscReal rows = grid.nx * grid.ny * PetscMax(grid.nz, 1), triangle = ((PetscReal)info.nz_used + rows) / 2;

  Expect(entries == triangle, "%g entries are counted, and PETSc has %g", (double)entries, (double)triangle);
  Expect(eliminations >= PetscSqr(entries - rows) / rows / 2, "%g multiply-adds cannot make them", (double)eliminations);
  Expect(rough_entries < 3 * entries && rough_entries > entries / 4, "%g entries are foretold, of %g", (double)rough_entries,
         (double)entries);
  Expect(stopped >= entries / 4 && stopped < entries / 2, "The count stops at %g of %g", (double)stopped, (double)entries);
  PetscCall(PCDestroy(&pc));
  PetscCall(MatDestroy(&whole));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  PetscCall(Check((TestGrid){.nx = 40, .ny = 31, .scatter = 50}));
  PetscCall(Check((TestGrid){.nx = 12, .ny = 11, .nz = 10, .wind = 1, .hollow = PETSC_TRUE}));
  return Check((TestGrid){.nx = 3, .ny = 400});
}
