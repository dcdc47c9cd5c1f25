/* The built-in problems have the stated shape, symmetry and definiteness, repeat no value, and do not depend on the ranks.
   Ranks: 1 3 */
#include "support/test.h"
#include "cli/problems/builtin/problem.h"

typedef struct {
  const char *name;
  PetscInt    rows, nonzeros; /* 0 nonzeros for the mesh */
  PetscBool   symmetric;
} Case;

static PetscErrorCode ExpectSameRows(Mat A, Mat whole)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns[2];
    const PetscScalar *values[2];
    PetscInt           length[2];

    PetscCall(MatGetRow(A, i, &length[0], &columns[0], &values[0]));
    PetscCall(MatGetRow(whole, i, &length[1], &columns[1], &values[1]));
    Expect(length[0] == length[1], "Row %d has another length", (int)i);
    for (PetscInt k = 0; k < length[0]; k++)
      Expect(columns[0][k] == columns[1][k] && values[0][k] == values[1][k], "Row %d differs", (int)i);
    PetscCall(MatRestoreRow(A, i, &length[0], &columns[0], &values[0]));
    PetscCall(MatRestoreRow(whole, i, &length[1], &columns[1], &values[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEntries(Mat A, const Case *c)
{
  PetscInt   nonzeros = 0, distinct, shortest = PETSC_MAX_INT, longest = 0;
  PetscReal *all;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(40 * c->rows, &all));
  for (PetscInt i = 0; i < c->rows; i++) {
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, NULL, &values));
    for (PetscInt k = 0; k < length; k++) all[nonzeros++] = PetscRealPart(values[k]);
    shortest = PetscMin(shortest, length), longest = PetscMax(longest, length);
    PetscCall(MatRestoreRow(A, i, &length, NULL, &values));
  }
  distinct = nonzeros;
  PetscCall(PetscSortRemoveDupsReal(&distinct, all));
  Expect(distinct == (c->symmetric ? (nonzeros + c->rows) / 2 : nonzeros), "%s repeats values", c->name);
  if (c->nonzeros) Expect(nonzeros == c->nonzeros, "%s has %d nonzeros", c->name, (int)nonzeros);
  else Expect(nonzeros > 11 * c->rows && longest > shortest + 15, "%s has rows of %d to %d entries", c->name, (int)shortest, (int)longest);
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no positive entry off the diagonal, A is a nonsingular M-matrix if and only if Ax = 1 has a positive solution. */
static PetscErrorCode ExpectPositiveSolution(Mat A)
{
  PetscReal least;
  KSP       ksp;
  Vec       x, b;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecSet(b, 1));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(VecMin(x, NULL, &least));
  Expect(least > 0, "The solution has the entry %g", (double)least);
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Check(const Case *c)
{
  PetscBool symmetric;
  PetscInt  rows;
  Mat       A, whole;

  PetscFunctionBegin;
  PetscCall(ProblemCreate(PETSC_COMM_WORLD, c->name, &A));
  PetscCall(ProblemCreate(PETSC_COMM_SELF, c->name, &whole));
  PetscCall(MatGetSize(A, &rows, NULL));
  Expect(rows == c->rows, "%s has %d rows", c->name, (int)rows);
  PetscCall(ExpectSameRows(A, whole));
  PetscCall(MatIsSymmetric(whole, 0, &symmetric));
  Expect(symmetric == c->symmetric, "%s has the wrong symmetry", c->name);
  PetscCall(CheckEntries(whole, c));
  PetscCall(ExpectPositiveSolution(whole));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  static const Case cases[] = {
      {"poisson2d:1", 1, 1, PETSC_TRUE},
      {"poisson2d:7x4", 28, 5 * 28 - 2 * (7 + 4), PETSC_TRUE},
      {"poisson3d:5x4x3", 60, 7 * 60 - 2 * (20 + 15 + 12), PETSC_TRUE},
      {"poisson27:5x4x3", 60, 13 * 10 * 7, PETSC_TRUE},
      {"convdiff:4", 64, 7 * 64 - 6 * 16, PETSC_FALSE},
      {"heat:1x9x1", 9, 25, PETSC_TRUE},
      {"unstructured:1", 1, 1, PETSC_TRUE},
      {"unstructured:1001", 1001, 0, PETSC_TRUE},
      {"unstructured:17000", 17000, 0, PETSC_TRUE},
  };
  static const char *const malformed[] = {"heat:",    "heat:0",       "heat:-3",  "heat:3x",
                                          "heat:3x3", "heat:3x3x3x3", "heat:3.5", "unstructured:2x2"};
  Mat                      A;

  PetscFunctionBegin;
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(cases); c++) PetscCall(Check(&cases[c]));
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(malformed); c++)
    ExpectError(ProblemCreate(PETSC_COMM_WORLD, malformed[c], &A), "expected a size");
  ExpectError(ProblemCreate(PETSC_COMM_WORLD, "heat:99999999999999999999", &A), "too many");
  ExpectError(ProblemCreate(PETSC_COMM_WORLD, "heat:100000", &A), sizeof(PetscInt) == 8 ? "memory" : "too many");
  Expect(!ProblemIsBuiltIn("heat.mtx") && ProblemIsBuiltIn("heat:x"), "Names are misjudged");
  PetscFunctionReturn(PETSC_SUCCESS);
}
