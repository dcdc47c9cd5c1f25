/* How the set-up grows with a dense row: a short first solve on a path with one hub, at two sizes. Four times the rows take four times
   as long if every step is linear, and sixteen if one is quadratic. */
#include "bench/measure.h"
#include "kernel/csr.h"

typedef struct {
  const char *name, *options;
  MatType     type;
  PetscInt    block;
  PetscBool   scaled, scattered, dirichlet;
} Kind;

/* Node k of the path has this number. */
static PetscInt Place(const Kind *kind, PetscInt k, PetscInt nodes)
{
  return kind->scattered && k < nodes - 1 ? (PetscInt)((PetscInt64)k * 7919 % (nodes - 1)) : k;
}

/* The graph's Laplacian, for each component of a node. The last node is the hub. Every other is strongly linked to it, but the hub only
   to the second half. Every third has a second neighbour, so that their degrees differ. */
static PetscErrorCode CreateHub(const Kind *kind, PetscInt nodes, Mat *A)
{
  const PetscInt block = kind->block, size = nodes * block;
  PetscInt      *rows, *columns, count = 0;
  PetscScalar   *values;

  PetscCall(PetscMalloc3(13 * size, &rows, 13 * size, &columns, 13 * size, &values));
  for (PetscInt i = 0; i < size - block && PetscGlobalRank == 0; i++) {
    const PetscInt k = i / block, ends[] = {nodes - 1, k + 1, k % 3 ? nodes : k + 2}, a = Place(kind, k, nodes) * block + i % block;

    for (int e = 0; e < 3; e++) {
      const PetscInt    b      = Place(kind, ends[e], nodes) * block + i % block;
      const PetscScalar weight = e == 0 && k > nodes / 2 ? 10 : 1;

      for (int corner = 0; corner < 4 && ends[e] < nodes; corner++, count++) {
        rows[count]    = corner / 2 ? a : b;
        columns[count] = corner % 2 ? a : b;
        values[count]  = corner % 3 ? -weight : 1.001 * weight;
      }
    }
  }
  PetscCall(MatCreate(PETSC_COMM_WORLD, A));
  PetscCall(MatSetSizes(*A, PETSC_DECIDE, PETSC_DECIDE, size, size));
  PetscCall(MatSetBlockSize(*A, block));
  PetscCall(MatSetType(*A, MATAIJ));
  PetscCall(MatSetPreallocationCOO(*A, count, rows, columns));
  PetscCall(MatSetValuesCOO(*A, values, ADD_VALUES));
  return PetscFree3(rows, columns, values);
}

/* PETSc's own conversions are quadratic on such a matrix, so the blocks are filled first. */
static PetscErrorCode Convert(const Kind *kind, Mat *A)
{
  Mat converted = NULL;

  if (!strcmp(kind->type, MATAIJ)) return PETSC_SUCCESS;
  PetscCall(JBUAFillBlocks(*A, kind->block, &converted));
  PetscCall(MatDestroy(A));
  *A = converted;
  PetscCall(MatSetOption(*A, MAT_SYMMETRIC, PETSC_TRUE));
  return MatConvert(*A, kind->type, MAT_INPLACE_MATRIX, A);
}

static PetscErrorCode CreateProblem(const Kind *kind, PetscInt nodes, Problem *problem)
{
  PetscCall(CreateHub(kind, nodes, &problem->A));
  PetscCall(MatCreateVecs(problem->A, &problem->x, &problem->b));
  PetscCall(JBUAVecSetUniform(problem->b, 1, 0, 1, 10));
  if (kind->scaled) PetscCall(MatDiagonalScale(problem->A, problem->b, NULL));
  if (kind->dirichlet) PetscCall(MatZeroRows(problem->A, 1, (PetscInt[]){0}, 1, NULL, NULL));
  return Convert(kind, &problem->A);
}

static PetscErrorCode Time(const Kind *kind, PetscInt nodes, PetscReal *median)
{
  PetscReal seconds[ROUNDS];
  Problem   problem;

  PetscCall(CreateProblem(kind, nodes, &problem));
  for (int round = 0; round < ROUNDS; round++) {
    KSP ksp;

    PetscCall(PetscOptionsInsertString(NULL, "-ksp_type jbua -ksp_jbua_accelerate -ksp_jbua_kernel packed -ksp_max_it 2 -pc_type jacobi "
                                             "-ksp_jbua_coarse always -ksp_jbua_sweeps -1 -ksp_jbua_precision auto"));
    PetscCall(SolverCreate(&problem, kind->options, &ksp));
    PetscCall(TimeSolve(ksp, &problem, seconds + round));
    PetscCall(KSPDestroy(&ksp));
  }
  *median = Median(seconds);
  return ProblemDestroy(&problem);
}

#define REORDERED "-ksp_jbua_coarse never -ksp_jbua_sweeps 41 "

PetscErrorCode Test(void)
{
  const Kind kinds[] = {
      {"AIJ", "", MATAIJ, .block = 1},
      {"with scaled rows", "", MATAIJ, .block = 1, .scaled = PETSC_TRUE},
      {"scattered, in single precision", REORDERED, MATAIJ, .block = 1, .scattered = PETSC_TRUE},
      {"scattered, in full precision", REORDERED "-ksp_jbua_precision full", MATAIJ, .block = 1, .scattered = PETSC_TRUE},
      {"pbjacobi, with a Dirichlet row", "-pc_type pbjacobi", MATAIJ, .block = 2, .dirichlet = PETSC_TRUE},
      {"BAIJ, blocks of 7", "", MATBAIJ, .block = 7},
      {"SBAIJ", "", MATSBAIJ, .block = 1},
  };
  PetscInt rows = 50000;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rows", &rows, NULL));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kinds); k++) {
    PetscReal small = 0, large = 0;

    PetscCall(Time(kinds + k, rows / kinds[k].block, &small));
    PetscCall(Time(kinds + k, 4 * rows / kinds[k].block, &large));
    PetscCall(
        PetscPrintf(PETSC_COMM_WORLD, "| %s | %d | %.3f | %.3f | %.1f |\n", kinds[k].name, PetscGlobalSize, small, large, large / small));
  }
  return PETSC_SUCCESS;
}
