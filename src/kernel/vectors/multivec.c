/* The work goes piece by piece, so that each vector is read from memory once. */
#include "kernel/vectors/multivec.h"
#include "kernel/simd/floats.h"
#include "kernel/packedimpl.h"

enum {
  PIECE = 1024
};

/* Dots that follow each other with the same x and weights share W² x. */
static PetscBool Continues(const JBUADot dot[], PetscInt j)
{
  return (PetscBool)(j > 0 && dot[j].x == dot[j - 1].x && dot[j].weights == dot[j - 1].weights);
}

/* The array of a standard Vec stays where it is. Restoring it at once lets a Vec appear any number of times. */
static PetscErrorCode Peek(Vec v, PetscBool write, double **array)
{
  PetscScalar *values = NULL;

  PetscFunctionBegin;
  if (v) PetscCall(write ? VecGetArray(v, &values) : VecGetArrayRead(v, (const PetscScalar **)&values));
  *array = (double *)values;
  if (v) PetscCall(write ? VecRestoreArray(v, &values) : VecRestoreArrayRead(v, (const PetscScalar **)&values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassFull(PetscInt rows, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[], double sums[])
{
  const JBUAVecKernels *kernels = JBUAVecKernelsFor(KSP_JBUA_SIMD_AUTO);
  double                weighed[PIECE];
  struct {
    double *x, *y, *weights;
  } of_term[terms + 1], of_dot[dots + 1];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < terms; j++) {
    PetscCall(Peek(term[j].x, PETSC_FALSE, &of_term[j].x));
    if (j && term[j].y == term[j - 1].y) of_term[j].y = of_term[j - 1].y;
    else PetscCall(Peek(term[j].y, PETSC_TRUE, &of_term[j].y));
  }
  for (PetscInt j = 0; j < dots; j++) {
    if (Continues(dot, j)) of_dot[j] = of_dot[j - 1];
    else {
      PetscCall(Peek(dot[j].x, PETSC_FALSE, &of_dot[j].x));
      PetscCall(Peek(dot[j].weights, PETSC_FALSE, &of_dot[j].weights));
    }
    PetscCall(Peek(dot[j].y, PETSC_FALSE, &of_dot[j].y));
  }
  for (PetscInt i = 0; i < rows; i += PIECE) {
    const PetscInt length = PetscMin(PIECE, rows - i);

    for (PetscInt j = 0; j < terms; j++) kernels->axpy(length, PetscRealPart(*term[j].alpha), of_term[j].x + i, of_term[j].y + i);
    for (PetscInt j = 0; j < dots; j++) {
      if (dot[j].weights && !Continues(dot, j)) kernels->weigh(length, of_dot[j].weights + i, of_dot[j].x + i, weighed);
      sums[j] += kernels->dot(length, dot[j].weights ? weighed : of_dot[j].x + i, of_dot[j].y + i);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A term in the unit of its y. */
typedef struct {
  float     factor[JBUA_BATCH];
  PetscBool idle, overwrites;
} Step;

/* A column that is zero takes the unit of the term. */
static PetscErrorCode MatchUnits(const JBUATerm *term, Step *step)
{
  const JBUASingle *x = JBUAGetSingle(term->x);
  JBUASingle       *y;

  PetscFunctionBegin;
  PetscCall(JBUAEditSingle(term->y, &y));
  *step = (Step){.idle = PETSC_TRUE, .overwrites = PETSC_TRUE};
  for (int32_t c = 0; c < y->columns; c++) {
    const double size = (double)PetscRealPart(term->alpha[c]) * x->unit[c];

    if (y->unit[c] != 0) step->overwrites = PETSC_FALSE;
    else y->unit[c] = size;
    if (size != 0) step->idle = PETSC_FALSE, step->factor[c] = (float)(size / y->unit[c]);
  }
  for (int32_t c = y->columns; c < JBUA_BATCH; c++) step->factor[c] = step->factor[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddInUnits(const JBUADot *dot, const double lanes[JBUA_BATCH], double sums[])
{
  const JBUASingle *x = JBUAGetSingle(dot->x), *y = JBUAGetSingle(dot->y);
  const double      weight = dot->weights ? *JBUAGetSingle(dot->weights)->unit : 1;

  for (int32_t lane = 0; lane < JBUA_BATCH; lane++) {
    const int32_t c = lane % x->columns;

    if (x->unit[c] != 0 && y->unit[c] != 0) sums[c] += weight * x->unit[c] * lanes[lane] * (weight * y->unit[c]);
  }
}

static PetscErrorCode PassSingle(PetscInt rows, int32_t columns, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[],
                                 double sums[])
{
  const JBUASingleKernels *kernels = JBUASingleKernelsFor(KSP_JBUA_SIMD_AUTO);
  const JBUARowKernels    *by_rows = JBUARowKernelsFor(kernels, columns);
  Step                     step[terms + 1];
  double                   lanes[dots + 1][JBUA_BATCH];
  float                    weighed[PIECE];
  PetscErrorCode           error = PETSC_SUCCESS;
  const unsigned           mode  = JBUARelaxFloats(PETSC_TRUE);

  PetscFunctionBegin;
  for (PetscInt j = 0; j < terms && !error; j++) error = MatchUnits(term + j, step + j);
  if (error) JBUARestoreFloats(mode);
  PetscCall(error);
  memset(lanes, 0, sizeof(lanes));
  for (PetscInt row = 0; row < rows; row += PIECE / columns) {
    const int32_t count = (int32_t)PetscMin(PIECE / columns, rows - row), length = count * columns;
    const size_t  i = (size_t)row * columns;

    for (PetscInt j = 0; j < terms; j++) {
      if (step[j].idle) continue;
      (step[j].overwrites ? kernels->scale : kernels->axpy)(length, step[j].factor, JBUAGetSingle(term[j].x)->values + i,
                                                            JBUAGetSingle(term[j].y)->values + i);
    }
    for (PetscInt j = 0; j < dots; j++) {
      const float *x = JBUAGetSingle(dot[j].x)->values + i;

      if (dot[j].weights && !Continues(dot, j)) {
        by_rows->multiply(count, JBUAGetSingle(dot[j].weights)->values + row, x, weighed);
        by_rows->multiply(count, JBUAGetSingle(dot[j].weights)->values + row, weighed, weighed);
      }
      kernels->add_dots(length, dot[j].weights ? weighed : x, JBUAGetSingle(dot[j].y)->values + i, lanes[j]);
    }
  }
  JBUARestoreFloats(mode);
  for (PetscInt j = 0; j < dots; j++) AddInUnits(dot + j, lanes[j], sums + j * columns);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassArrays(Vec like, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[])
{
  const int32_t columns = JBUAColumnCount(like);
  double        sums[dots * columns + 1];
  PetscInt      rows;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(like, &rows));
  memset(sums, 0, sizeof(sums));
  PetscCall(JBUAGetSingle(like) ? PassSingle(rows, columns, terms, term, dots, dot, sums) : PassFull(rows, terms, term, dots, dot, sums));
  PetscCall(PetscLogFlops(2.0 * rows * columns * (terms + dots)));
  if (dots)
    PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, sums, (PetscMPIInt)dots * columns, MPI_DOUBLE, MPI_SUM, PetscObjectComm((PetscObject)like)));
  for (PetscInt j = 0; j < dots * columns; j++) dot[j / columns].value[j % columns] = (PetscReal)sums[j];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* *weighed = Wᴴ W x, created if it is NULL. */
static PetscErrorCode Weigh(const JBUADot *dot, Vec *weighed)
{
  PetscFunctionBegin;
  if (!*weighed) PetscCall(VecDuplicate(dot->x, weighed));
  PetscCall(VecCopy(dot->weights, *weighed));
  PetscCall(VecConjugate(*weighed));
  PetscCall(VecPointwiseMult(*weighed, *weighed, dot->x));
  PetscCall(VecPointwiseMult(*weighed, *weighed, dot->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In PETSc's own operations, for any vector. The dots share a reduction where PETSc can split them, which for a VecNest it cannot. */
static PetscErrorCode PassAny(Vec like, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[])
{
  PetscScalar values[terms + dots + 1];
  Vec         vectors[terms + dots + 1], weighed = NULL;
  PetscBool   nested;

  PetscFunctionBegin;
  for (PetscInt j = 0, first = 0; j < terms; j++) {
    values[j] = *term[j].alpha, vectors[j] = term[j].x;
    if (j + 1 < terms && term[j + 1].y == term[j].y) continue;
    PetscCall(VecMAXPY(term[j].y, j + 1 - first, values + first, vectors + first));
    first = j + 1;
  }
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECNEST, &nested));
  for (PetscInt j = 0; j < dots; j++) vectors[j] = dot[j].y;
  for (int phase = 0; phase < (nested ? 1 : 2); phase++) {
    for (PetscInt j = 0, first = 0; j < dots; j++) {
      if (j + 1 < dots && Continues(dot, j + 1)) continue;
      if (dot[j].weights && phase == 0) PetscCall(Weigh(dot + j, &weighed));
      PetscCall((nested  ? VecMDot
                 : phase ? VecMDotEnd
                         : VecMDotBegin)(dot[j].weights ? weighed : dot[j].x, j + 1 - first, vectors + first, values + first));
      first = j + 1;
    }
  }
  for (PetscInt j = 0; j < dots; j++) *dot[j].value = values[j];
  PetscCall(VecDestroy(&weighed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecPass(PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[])
{
  Vec       like   = terms ? term->y : dot->x;
  PetscBool arrays = (PetscBool)(JBUAGetSingle(like) != NULL);

  PetscFunctionBegin;
  if (JBUA_REAL_DOUBLE && !arrays) PetscCall(PetscObjectTypeCompareAny((PetscObject)like, &arrays, VECSEQ, VECMPI, ""));
  PetscCall((arrays ? PassArrays : PassAny)(like, terms, term, dots, dot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecUpdateScaled(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                   PetscScalar dots[])
{
  JBUATerm term[terms + 1];
  JBUADot  dot[count + 1];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < terms; j++) term[j] = (JBUATerm){y, alpha + j, x[j]};
  for (PetscInt j = 0; j < count; j++) dot[j] = (JBUADot){dots + j, y, w[j], weights};
  if (weights) dot[count] = (JBUADot){dots + count, y, y, NULL};
  if (terms || count) PetscCall(JBUAVecPass(terms, term, weights ? count + 1 : count, dot));
  PetscFunctionReturn(PETSC_SUCCESS);
}
