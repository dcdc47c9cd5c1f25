/* Row interchange finds the largest diagonal product that any permutation gives, calls a matrix singular exactly when none gives
   one, and restores a shuffled dominant matrix however it is scaled. Ranks: 1 2 4 */
#include "io/files.h"
#include "io/interchange/interchange.h"

#define MAX_SMALL 9

/* The largest log |product| over all permutations: best[S] is that of giving the first |S| rows the columns in S. */
static double BestProduct(const Dense *dense)
{
  const PetscInt n                    = dense->rows;
  double         best[1 << MAX_SMALL] = {0};

  for (unsigned set = 1; set < 1U << n; set++) {
    const PetscScalar *row = dense->values + (__builtin_popcount(set) - 1) * n;

    best[set] = -HUGE_VAL;
    for (PetscInt j = 0; j < n; j++) {
      if (set >> j & 1) best[set] = fmax(best[set], best[set ^ 1U << j] + log(PetscAbsScalar(row[j])));
    }
  }
  return best[(1 << n) - 1];
}

/* With b_i = i, the new b tells where each row came from. Checks that the new A has exactly those rows. */
static PetscErrorCode Interchange(const Dense *dense, PetscInt sources[], Fault *fault)
{
  const PetscInt n = dense->rows;
  PetscScalar   *labels;
  PetscInt       start, end, moved;
  Dense          expected;
  Mat            A, B;
  Vec            b;

  PetscCall(DenseToMat(dense, &A));
  PetscCall(DenseCreate(n, 1, &expected));
  for (PetscInt i = 0; i < n; i++) DenseSet(&expected, i, 0, (PetscReal)i);
  PetscCall(DenseToMat(&expected, &B));
  PetscCall(DenseDestroy(&expected));
  PetscCall(InterchangeRows(&A, &B, &moved, fault));
  PetscCall(ColumnsFirst(B, A, &b));
  PetscCall(MatDestroy(&B));

  PetscCall(VecGetOwnershipRange(b, &start, &end));
  PetscCall(VecGetArray(b, &labels));
  for (PetscInt i = 0; i < n; i++) sources[i] = i >= start && i < end ? (PetscInt)PetscRealPart(labels[i - start]) : 0;
  PetscCall(VecRestoreArray(b, &labels));
  PetscCall(VecDestroy(&b));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sources, (PetscMPIInt)n, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  PetscCall(DenseCreate(n, n, &expected));
  for (PetscInt i = 0; i < n; i++) {
    moved -= sources[i] != i;
    for (PetscInt k = 0; k < i; k++) Expect(sources[k] != sources[i], "Row %" PetscInt_FMT " is used twice", sources[i]);
    PetscCall(PetscArraycpy(expected.values + i * n, dense->values + sources[i] * n, n));
    PetscCall(PetscArraycpy(expected.stored + i * n, dense->stored + sources[i] * n, n));
  }
  Expect(moved == 0, "The count of moved rows is wrong");
  PetscCall(ExpectMat(&expected, &A));
  return DenseDestroy(&expected);
}

/* Small integers give ties and stored zeros. */
static PetscErrorCode CheckSmall(uint64_t *state, int *singular)
{
  const PetscInt n = 1 + Pick(state, MAX_SMALL), ties = Pick(state, 2);
  PetscInt       sources[MAX_SMALL];
  Fault          fault   = {0};
  double         product = 0, best;
  Dense          dense;

  PetscCall(DenseCreate(n, n, &dense));
  for (PetscInt k = 0; k < n * n; k++) {
    const PetscReal real = ties ? (PetscReal)(Pick(state, 6) - 2) : exp(TestUniform(state, -9, 9));

    if (Pick(state, 2)) DenseSet(&dense, k / n, k % n, MakeScalar(real, ties ? 0 : TestUniform(state, -1, 1)));
  }
  best = BestProduct(&dense);
  PetscCall(Interchange(&dense, sources, &fault));
  for (PetscInt i = 0; i < n; i++) product += log(PetscAbsScalar(dense.values[sources[i] * n + i]));
  if (best == -HUGE_VAL) Expect(strstr(fault.text, "structurally singular"), "A singular matrix got \"%s\"", fault.text);
  else Expect(!FaultFound(&fault) && product > best - 1e-4, "Log product %g, and the best is %g. %s", product, best, fault.text);
  *singular += best == -HUGE_VAL;
  return DenseDestroy(&dense);
}

/* Barely dominant by rows or by columns, and then with rows and columns scaled over so many decades. */
static PetscErrorCode CheckDominant(uint64_t *state, bool by_columns, PetscReal decades)
{
  enum {
    N = 200
  };
  PetscInt  order[N], sources[N];
  PetscReal scales[2][N];
  Fault     fault = {0};
  Dense     dense;

  PetscCall(DenseCreate(N, N, &dense));
  Shuffle(state, N, order);
  for (PetscInt k = 0; k < 2 * N; k++) scales[k / N][k % N] = pow(10, TestUniform(state, -decades, decades));
  for (PetscInt line = 0; line < N; line++) {
    PetscReal sum = 1e-3;

    for (PetscInt left = Pick(state, 6); left >= 0; left--) {
      const PetscInt  other = left ? Pick(state, N) : line, i = by_columns ? other : line, j = by_columns ? line : other;
      const PetscReal value = left ? TestUniform(state, -1, 1) : 1.01 * sum;

      sum += PetscAbsReal(value);
      DenseSet(&dense, order[i], j, scales[0][i] * value * scales[1][j]);
    }
  }
  PetscCall(Interchange(&dense, sources, &fault));
  for (PetscInt i = 0; i < N; i++) Expect(sources[i] == order[i], "Row %" PetscInt_FMT " is not back in place. %s", i, fault.text);
  return DenseDestroy(&dense);
}

PetscErrorCode Test(void)
{
  const int trials   = 150;
  int       singular = 0;
  uint64_t  state    = 1;

  for (int trial = 0; trial < trials; trial++) PetscCall(CheckSmall(&state, &singular));
  Expect(singular > trials / 5 && trials - singular > trials / 5, "%d singular matrices are no fair mix", singular);
  for (int trial = 0; trial < 8; trial++) PetscCall(CheckDominant(&state, trial % 2, trial < 4 ? 0 : 20));
  return PETSC_SUCCESS;
}
