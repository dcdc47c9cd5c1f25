/* Every operation of the packed operator equals its formula in MatMult() and Vec calls, on each instruction set, in both precisions, in
   all layouts, reordered, in a wavefront and after a refill. Ranks: 1 3 */
#include "kernel/packed.h"
#include "support/cases.h"

enum {
  MOST_SWEEPS = 41
};

typedef struct {
  Mat         A, packed;
  Vec         dinv, b, x, expected, r, step;
  PetscReal   tolerance;
  char        text[200];
  const char *name;
} Operands;

/* What the descriptions have shown, on any rank. */
static struct {
  int diagonals, windows, gathers, reordered, tiles, scalar_tiles;
} seen;

static PetscErrorCode ExpectClose(const Operands *o, const char what[], Vec found, Vec expected)
{
  PetscReal distance;

  PetscCall(TestDistance(found, expected, &distance));
  Expect(distance <= o->tolerance, "%s (%s): %s is off by %g", o->name, o->text, what, (double)distance);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckSweeps(Operands *o, PetscInt count, PetscBool zero_guess)
{
  JBUASweep sweeps[MOST_SWEEPS];
  uint64_t  state = count;

  PetscCall(TestNoise(o->x, 2)); /* which a zero guess must not read */
  PetscCall(VecAXPBY(o->expected, !zero_guess, 0, o->x));
  PetscCall(VecZeroEntries(o->step));
  for (PetscInt k = 0; k < count; k++) {
    sweeps[k].omega    = TestUniform(&state, 0.2, 0.9);
    sweeps[k].momentum = k ? TestUniform(&state, 0, 0.5) : 0;
    PetscCall(MatResidual(o->A, o->b, o->expected, o->r));
    PetscCall(VecPointwiseMult(o->r, o->dinv, o->r));
    PetscCall(VecAXPBY(o->step, sweeps[k].omega, sweeps[k].momentum, o->r));
    PetscCall(VecAXPY(o->expected, 1, o->step));
  }
  PetscCall(JBUAPackedSweeps(o->packed, count, sweeps, 3, o->b, zero_guess, o->x));
  return ExpectClose(o, "a run of sweeps", o->x, o->expected);
}

static PetscErrorCode CheckGeneration(Operands *o)
{
  const PetscReal omega[2] = {0.4, 1.3};
  PetscReal       norm[2], expected;
  Vec             z = o->step, q = o->r;

  PetscCall(VecPointwiseMult(z, o->dinv, o->b));
  PetscCall(MatMult(o->A, z, o->expected));
  PetscCall(MatMult(o->packed, o->b, o->x));
  PetscCall(ExpectClose(o, "the product", o->x, o->expected));
  PetscCall(JBUAPackedTrial(o->packed, o->b, omega, q, norm));
  PetscCall(ExpectClose(o, "the trial's product", q, o->expected));
  for (int k = 0; k < 2; k++) {
    PetscCall(VecWAXPY(o->expected, -omega[k], q, o->b));
    PetscCall(VecNorm(o->expected, NORM_2, &expected));
    Expect(PetscIsCloseAtTol(norm[k], expected, 1e-12, 0), "%s (%s): fitness %g, not %g", o->name, o->text, (double)norm[k],
           (double)expected);
  }
  PetscCall(TestNoise(o->x, 2));
  PetscCall(VecAYPX(z, omega[1], o->x));
  PetscCall(JBUAPackedAdvance(o->packed, omega[1], q, o->x, o->b));
  PetscCall(ExpectClose(o, "the advanced x", o->x, z));
  return ExpectClose(o, "the advanced r", o->b, o->expected);
}

static int Count(const char text[], const char label[])
{
  const char *place = strstr(text, label);

  return place ? (int)strtol(place + strlen(label), NULL, 10) : 0;
}

static PetscErrorCode Check(Operands *o, JBUAPackedFormat format, PetscBool brief)
{
  const PetscInt counts[] = {MOST_SWEEPS, 2, 1, 1, 8, 2};

  PetscCall(JBUAPackedDescribe(o->packed, sizeof(o->text), o->text));
  seen.diagonals += Count(o->text, "diagonals");
  seen.windows += Count(o->text, "windows");
  seen.gathers += Count(o->text, "gathers");
  seen.reordered += strstr(o->text, "reordered") != NULL;
  seen.tiles |= 1 << Count(o->text, "tiles of") | (strstr(o->text, "reordered") && strstr(o->text, "tiles")) << 7;
  seen.scalar_tiles |= 1 << Count(o->text, "scalar tiles of");
  o->tolerance = format.single ? 2e-5 : 1e-13;
  PetscCall(TestNoise(o->b, 1));
  for (PetscInt k = 0; k < (brief ? 2 : Length(counts)); k++) PetscCall(CheckSweeps(o, counts[k], (PetscBool)(k % 2 == 0)));
  if (!format.single && !format.reorder) PetscCall(CheckGeneration(o));
  return PETSC_SUCCESS;
}

/* D is the diagonal of A plus extra. */
static PetscErrorCode Pack(Operands *o, JBUAPackedFormat format, PetscReal extra)
{
  PetscCall(MatGetDiagonal(o->A, o->dinv));
  PetscCall(VecShift(o->dinv, extra));
  PetscCall(VecReciprocal(o->dinv));
  if (o->packed) PetscCall(JBUAPackedRefill(o->A, (JBUAScaling){o->dinv, 1, NULL}, &o->packed));
  if (!o->packed) PetscCall(JBUAPackedCreate(o->A, (JBUAScaling){o->dinv, 1, NULL}, format, &o->packed));
  return PETSC_SUCCESS;
}

/* New values whose tiles are of the same kind, then any, then another scaling, then the diagonal again. */
static PetscErrorCode CheckRefills(Operands *o, JBUAPackedFormat format)
{
  const PetscReal extras[] = {0, 0.7, 0};

  PetscCall(MatShift(o->A, 0.3));
  PetscCall(Pack(o, format, 0));
  PetscCall(Check(o, format, PETSC_TRUE));
  for (PetscInt k = 0; k < Length(extras); k++) {
    PetscCall(TestScaleWildly(o->A, k % 2 ? -0.1 : 0.1, k % 2 ? -0.2 : 0.2));
    PetscCall(Pack(o, format, extras[k]));
    PetscCall(Check(o, format, PETSC_TRUE));
  }
  return PETSC_SUCCESS;
}

/* Destroys A. A large matrix runs on the best instruction set alone. */
static PetscErrorCode CheckMatrix(const char name[], Mat A, PetscBool large)
{
  Operands o         = {.A = A, .name = name};
  Vec     *vectors[] = {&o.dinv, &o.b, &o.x, &o.expected, &o.r, &o.step};
  Mat      original;

  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &original));
  for (PetscInt k = 0; k < Length(vectors); k++) PetscCall(MatCreateVecs(A, vectors[k], NULL));
  for (int simd = !large; simd <= (large ? KSP_JBUA_SIMD_AUTO : KSP_JBUA_SIMD_AVX512); simd++) {
    for (int kind = 0; kind < (large ? 2 : 3) && JBUASimdAvailable((KSPJBUASimd)simd); kind++) {
      const JBUAPackedFormat format = {
          .simd = (KSPJBUASimd)simd, .single = (PetscBool)(kind == 1), .reorder = kind > 0 ? JBUA_ORDER_IF_SCATTERED : JBUA_ORDER_GIVEN};

      PetscCall(Pack(&o, format, 0));
      PetscCall(Check(&o, format, large));
      if (!large || (PetscGlobalSize == 1 && strstr(o.text, "reordered"))) PetscCall(CheckRefills(&o, format));
      PetscCall(MatCopy(original, A, SAME_NONZERO_PATTERN));
      PetscCall(MatDestroy(&o.packed));
    }
  }
  for (PetscInt k = 0; k < Length(vectors); k++) PetscCall(VecDestroy(vectors[k]));
  PetscCall(MatDestroy(&original));
  return MatDestroy(&A);
}

static PetscErrorCode RandomPatterns(void)
{
  const PetscInt sizes[] = {1, 2, 15, 16, 17, 31, 33, 100, 511, 513, 1100, 2051}, reaches[] = {2, 20, 3000};

  for (PetscInt k = 0; k < 3 * Length(sizes); k += PetscGlobalSize == 1 ? 1 : 4) {
    const TestPattern pattern = {.n          = sizes[k / 3],
                                 .per_row    = 3 + k % 7,
                                 .reach      = reaches[k % 3],
                                 .long_every = k % 4 == 0 ? 37 : 0,
                                 .dominance  = 1,
                                 .hollow     = (PetscBool)(k % 5 == 0),
                                 .seed       = k};
    char              name[32];
    Mat               A;

    PetscCall(PetscSNPrintf(name, sizeof(name), "pattern %d", (int)k));
    PetscCall(TestRandomMatrix(pattern, &A));
    PetscCall(CheckMatrix(name, A, PETSC_FALSE));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Nodes(void)
{
  Mat A;

  for (PetscInt size = 2; size <= 6; size++) {
    PetscCall(TestGridMatrix((TestGrid){.nx = 21, .ny = 17, .scatter = 100, .hollow = (PetscBool)(size == 4)}, &A));
    PetscCall(TestExpandToNodes(&A, size));
    PetscCall(CheckMatrix("nodes", A, PETSC_FALSE));
  }
  PetscCall(TestGridMatrix((TestGrid){.nx = 111, .ny = 107 * PetscGlobalSize, .scatter = 111 * 107}, &A));
  PetscCall(TestExpandToNodes(&A, 3));
  return CheckMatrix("a reordered wavefront of nodes", A, PETSC_TRUE);
}

/* The grid's operator on each of so many components, with the zeros of its tiles or without. One node is coupled after all. */
static PetscErrorCode Components(TestGrid grid, PetscInt size, MatType blocked, PetscBool large)
{
  Mat scalar, kronecker, A, tiled;

  PetscCall(TestGridMatrix(grid, &scalar));
  PetscCall(MatCreateMAIJ(scalar, size, &kronecker));
  PetscCall(MatConvert(kronecker, MATAIJ, MAT_INITIAL_MATRIX, &A));
  PetscCall(MatSetOption(A, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(TestSetEntry(A, 50 * size, 50 * size + 1, 0.4));
  PetscCall(MatDestroy(&kronecker));
  PetscCall(MatDestroy(&scalar));
  if (!blocked) return CheckMatrix("components", A, large);
  PetscCall(TestConvert(A, MATBAIJ, size, &tiled));
  PetscCall(MatDestroy(&A));
  PetscCall(MatConvert(tiled, blocked, MAT_INITIAL_MATRIX, &A));
  PetscCall(MatDestroy(&tiled));
  return CheckMatrix("components in tiles", A, large);
}

PetscErrorCode Test(void)
{
  const PetscInt ranks = PetscGlobalSize;
  const struct {
    const char *name;
    TestGrid    grid;
    PetscBool   large;
  } grids[] = {{"a small grid", {.nx = 13, .ny = 11, .nz = 7, .wind = 0.5}, PETSC_FALSE},
               {"a scattered grid", {.nx = 41, .ny = 37, .wind = 0.5, .scatter = 1000}, PETSC_FALSE},
               {"a wavefront", {.nx = 203, .ny = 301 * ranks, .wind = 0.5}, PETSC_TRUE},
               {"a reordered wavefront", {.nx = 401, .ny = 397 * ranks, .wind = 0.5, .scatter = 401 * 397}, PETSC_TRUE},
               {"strips", {.nx = 181, .ny = 163, .nz = 4 + 3 * ranks, .wind = 0.5}, PETSC_TRUE}};
  Mat A;

  if (!CAN_PACK) PetscCall(TestSkip("the packed kernel needs real double-precision scalars"));
  PetscCall(RandomPatterns());
  PetscCall(Nodes());
  for (PetscInt k = 0; k < 6; k++)
    PetscCall(Components((TestGrid){.nx = 21, .ny = 17, .wind = 0.5, .scatter = 100}, 2 + k % 2, (MatType[]){NULL, MATAIJ, MATBAIJ}[k / 2],
                         PETSC_FALSE));
  PetscCall(Components((TestGrid){.nx = 211, .ny = 207 * ranks, .scatter = 211 * 207}, 3, NULL, PETSC_TRUE));
  for (PetscInt k = 0; k < Length(grids); k++) {
    PetscCall(TestGridMatrix(grids[k].grid, &A));
    PetscCall(CheckMatrix(grids[k].name, A, grids[k].large));
  }
  PetscCall(TestRandomMatrix((TestPattern){.n = 60001, .per_row = 8, .reach = 700, .dominance = 1}, &A));
  PetscCall(CheckMatrix("a wavefront on a one-sided pattern", A, PETSC_TRUE));
  PetscCall(TestRandomMatrix((TestPattern){.n = 40001, .per_row = 4, .reach = 40001, .dominance = 1}, &A));
  PetscCall(CheckMatrix("columns beyond a short offset", A, PETSC_TRUE));

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &seen, 6, MPI_INT, MPI_MAX, PETSC_COMM_WORLD));
  Expect(seen.diagonals && seen.gathers && (seen.windows || !JBUASimdAvailable(KSP_JBUA_SIMD_AVX512)), "A layout went untested");
  Expect((seen.tiles | 3) == 255, "Tiles of some size, or reordered ones, went untested: %x", seen.tiles);
  Expect((seen.scalar_tiles | 1) == (1 | 1 << 2 | 1 << 3), "Scalar tiles of some size went untested: %x", seen.scalar_tiles);
  Expect(seen.reordered, "No matrix was reordered");
  return PETSC_SUCCESS;
}
