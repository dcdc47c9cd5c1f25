/* Every stock format packs, with nodes of 1 to 6 rows, under Jacobi and point-block Jacobi. Each mode then does what it does on the plain
   kernel, whose products and preconditioner are PETSc's own, and converges by PETSc's product. Ranks: 1 3 */
#include "support/decisions.h"

/* A few rows lack an entry of their node. */
static PetscErrorCode CreateNodes(PetscInt size, PetscBool symmetric, Mat *A)
{
  Mat transpose;

  PetscCall(TestGridMatrix((TestGrid){.nx = 9, .ny = 42 / size, .scatter = 30}, A));
  if (size > 1) PetscCall(TestExpandToNodes(A, size));
  if (!symmetric) return PETSC_SUCCESS;
  PetscCall(MatTranspose(*A, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(MatAXPY(*A, 1, transpose, DIFFERENT_NONZERO_PATTERN));
  return MatDestroy(&transpose);
}

static PetscErrorCode Agree(Mat A, const char what[], const char options[])
{
  Case c[2];

  for (int k = 0; k < 2; k++) PetscCall(CaseCreate(c + k, A, "%s %s %s", what, options, k ? PLAIN : PACKED));
  for (int values = 0; values < 2; values++) {
    for (int k = 0; k < 2; k++) PetscCall(CaseSolve(c + k));
    CaseExpect(c, c->kernel == KSP_JBUA_KERNEL_PACKED, "It was not packed");
    PetscCall(CaseExpectSolution(c, c[1].x, 1e-9));
    PetscCall(MatShift(A, 0.5));
  }
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  return PETSC_SUCCESS;
}

static PetscErrorCode Solves(Mat A, const char what[], const char options[])
{
  Case c;

  PetscCall(CaseCreate(&c, A, "%s %s " PACKED, what, options));
  for (int solve = 0; solve < 3; solve++) {
    PetscCall(CaseConverges(&c));
    CaseExpect(&c, c.kernel == KSP_JBUA_KERNEL_PACKED, "It was not packed");
    if (solve) PetscCall(MatScale(A, 1.5));
  }
  return CaseDestroy(&c);
}

static PetscErrorCode Check(Mat reference, MatType type, PetscInt size, const char pc[])
{
  char what[128];
  Mat  A;

  PetscCall(PetscSNPrintf(what, sizeof(what), "-format %s -node %d -pc_type %s", type, (int)size, pc));
  PetscCall(TestConvert(reference, type, size, &A));
  PetscCall(Solves(A, what, ACCELERATE));
  PetscCall(Solves(A, what, COARSE));
  PetscCall(Agree(A, what, "-ksp_max_it 12"));
  PetscCall(Agree(A, what, NO_NORM "-ksp_max_it 3"));
  PetscCall(Agree(A, what, ACCELERATE "-ksp_jbua_sweeps 3 -ksp_jbua_precision full -ksp_max_it 3"));
  return MatDestroy(&A);
}

/* A truss needs its coarse space, and that must not depend on the format. */
static PetscErrorCode Truss(const char pc[], PetscInt formats, const MatType types[])
{
  MatNullSpace modes;
  Mat          truss, A;
  Case         c[3];

  PetscCall(TestTrussMatrix(24, 6, 6, &truss));
  PetscCall(MatGetNearNullSpace(truss, &modes));
  for (PetscInt k = 0; k < formats; k++) {
    PetscCall(TestConvert(truss, types[k], 3, &A));
    PetscCall(MatSetNearNullSpace(A, modes));
    PetscCall(CaseCreate(c + k, A, COARSE "-format %s -pc_type %s", types[k], pc));
    PetscCall(VecSet(c[k].b, 1));
    PetscCall(CaseConverges(c + k));
    PetscCall(CaseExpectDecisions(c + k, (Decisions){.tile = 3}));
    PetscCall(CaseExpectSolution(c + k, c->x, 1e-6));
    CaseExpect(c + k, c[k].products <= 1.15 * c->products, "%d products, and %d as AIJ", (int)c[k].products, (int)c->products);
    PetscCall(MatDestroy(&A));
  }
  for (PetscInt k = 0; k < formats; k++) PetscCall(CaseDestroy(c + k));
  return MatDestroy(&truss);
}

PetscErrorCode Test(void)
{
  const MatType types[] = {MATAIJ, MATBAIJ, MATSBAIJ, MATSELL};

  if (!CAN_PACK) PetscCall(TestSkip("the packed kernel needs real double-precision scalars"));
  for (PetscInt size = 1; size <= 6; size += PetscGlobalSize == 1 ? 1 : 2) {
    for (PetscInt k = 0; k < Length(types); k++) {
      Mat A;

      PetscCall(CreateNodes(size, (PetscBool)(k == 2 || (k + size) % 2), &A));
      PetscCall(Check(A, types[k], size, PCJACOBI));
      if (k < 2) PetscCall(Check(A, types[k], size, PCPBJACOBI)); /* PETSc inverts the blocks of no other */
      PetscCall(MatDestroy(&A));
    }
  }
  PetscCall(Truss(PCJACOBI, 3, types));
  return Truss(PCPBJACOBI, 2, types);
}
