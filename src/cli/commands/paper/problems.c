/* The paper's test problems, entry by entry as it defines them. Indices start at 1. */
#include "cli/commands/paper/paper.h"
#include "base/random.h"

#define SEED 1

enum {
  DIAGONAL,
  OFF_DIAGONAL,
  RIGHT_SIDE
};

/* Table 7: each part is uniform in its interval. */
static const struct {
  PetscReal range[3][2], threshold;
} drawn[PROBLEMS - PROBLEM_TABLE_7] = {
    {{{70, 70}, {-10, 10}, {-70, 70}}, 1e-12},     {{{50, 100}, {-10, 10}, {-100, 100}}, 1e-12},
    {{{1, 100}, {-2, 2}, {2, 2}}, 1e-12},          {{{200, 200}, {-30, 30}, {-400, 400}}, 1e-11},
    {{{-70, 70}, {0, 4}, {0, 70}}, 1e-8},          {{{-200, 200}, {-10, 10}, {-100, 100}}, 1e-11},
    {{{-100, 100}, {-10, 10}, {-200, 200}}, 1e-6}, {{{10, 50}, {5, 8}, {-200, 200}}, 1e-11},
    {{{100, 300}, {-50, 50}, {-100, 100}}, 1e-11}, {{{200, 300}, {-100, 100}, {-100, 100}}, 1e-11},
};

static const struct {
  const char *description;
  PetscReal   threshold;
} defined[PROBLEM_TABLE_7] = {
    {"a_ii = 2n, a_ij = j, b_i = i", 1e-12},
    {"a_ii = n^2, a_ij = j, b_i = i", 1e-6},
    {"a_ii = 3n up to i = 50 and then 4n, a_ij = (-1)^i j, b_i = i", 1e-8},
    {"a_ii = -3n up to i = 50 and then 4n, a_ij = j, b_i = i", 1e-8},
    {"a_ii = (-1)^i n i, a_ij = j, b_i = i", 1e-8},
    {"a_ii = -n i, a_ij = 4j with a random sign, b_i = 2n i", 1e-8},
};

/* a_ij, or with j = 0 b_i. */
static PetscReal Entry(PetscInt number, PetscInt i, PetscInt j)
{
  const PetscInt  n = PAPER_N, alternating = i % 2 ? -1 : 1, part = !j ? RIGHT_SIDE : i == j ? DIAGONAL : OFF_DIAGONAL;
  const PetscReal draw = JBUAUniform(SEED, (uint64_t)number, (uint64_t)i * (PAPER_N + 1) + (uint64_t)j, 0, 1);

  if (number >= PROBLEM_TABLE_7) {
    const PetscReal *range = drawn[number - PROBLEM_TABLE_7].range[part];

    return range[0] + draw * (range[1] - range[0]);
  }
  const PetscInt entries[PROBLEM_TABLE_7][3] = {
      {2 * n, j, i},
      {n * n, j, i},
      {i <= 50 ? 3 * n : 4 * n, alternating * j, i},
      {i <= 50 ? -3 * n : 4 * n, j, i},
      {alternating * n * i, j, i},
      {-n * i, draw < 0.5 ? -4 * j : 4 * j, 2 * n * i},
  };
  return (PetscReal)entries[number][part];
}

static void Describe(PetscInt number, Problem *problem)
{
  static const char *const names[] = {"a_ii", "a_ij", "b_i"};
  char                     parts[3][40];

  if (number < PROBLEM_TABLE_7) {
    (void)snprintf(problem->description, sizeof(problem->description), "%s", defined[number].description);
    problem->threshold = defined[number].threshold;
    return;
  }
  for (int part = 0; part < 3; part++) {
    const double low = drawn[number - PROBLEM_TABLE_7].range[part][0], high = drawn[number - PROBLEM_TABLE_7].range[part][1];

    if (low == high) (void)snprintf(parts[part], sizeof(parts[part]), "%s = %g", names[part], low);
    else (void)snprintf(parts[part], sizeof(parts[part]), "%s in (%g, %g)", names[part], low, high);
  }
  (void)snprintf(problem->description, sizeof(problem->description), "P%d: %s, %s, %s", (int)(number - PROBLEM_TABLE_7 + 1), parts[0],
                 parts[1], parts[2]);
  problem->threshold = drawn[number - PROBLEM_TABLE_7].threshold;
}

PetscErrorCode PaperCreateProblem(PetscInt number, Problem *problem)
{
  PetscFunctionBegin;
  Describe(number, problem);
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, PAPER_N, PAPER_N, PAPER_N, NULL, &problem->A));
  PetscCall(MatCreateVecs(problem->A, NULL, &problem->b));
  for (PetscInt i = 1; i <= PAPER_N; i++) {
    for (PetscInt j = 1; j <= PAPER_N; j++) PetscCall(MatSetValue(problem->A, i - 1, j - 1, Entry(number, i, j), INSERT_VALUES));
    PetscCall(VecSetValue(problem->b, i - 1, Entry(number, i, 0), INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(problem->A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(problem->A, MAT_FINAL_ASSEMBLY));
  PetscCall(VecAssemblyBegin(problem->b));
  PetscCall(VecAssemblyEnd(problem->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperDestroyProblem(Problem *problem)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&problem->A));
  PetscCall(VecDestroy(&problem->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}
