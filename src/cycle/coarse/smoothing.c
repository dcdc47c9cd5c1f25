/* The smoothed prolongator (I − ω D⁻¹F) P, and its coarse matrix, by PETSc's products (Vaněk, Mandel and Brezina, 1996).

   F is A without what would spread the columns for nothing: weak links, which go to the diagonal, and the rows of hubs. */
#include "cycle/coarse/coarseimpl.h"
#include "base/matrix.h"
#include "base/shield.h"

static const PetscReal damping = 4.0 / 3; /* ω λmax, which makes the energy of the columns least */
static const PetscReal weak    = 0.1;     /* of a row's largest link */
static const PetscReal hub     = 4;       /* times the mean length of a row */

typedef struct {
  PetscReal omega, longest;
  PetscBool lumps; /* the mode is the constant, which a link can be moved along */
} Smoother;

/* Into its row of I − ω D⁻¹F. */
static PetscInt EditRow(const void *context, PetscInt diagonal, PetscInt length, PetscInt columns[], PetscScalar values[])
{
  const Smoother   *smoother = context;
  const PetscScalar pivot    = values[diagonal];
  PetscScalar       lumped   = 0;
  PetscReal         largest  = 0;
  PetscInt          kept = 0, place = 0;

  if (pivot == (PetscScalar)0 || (PetscReal)length > smoother->longest) {
    columns[0] = columns[diagonal];
    values[0]  = 1;
    return 1;
  }
  for (PetscInt k = 0; k < length && smoother->lumps; k++) largest = PetscMax(largest, k == diagonal ? 0 : PetscAbsScalar(values[k]));
  for (PetscInt k = 0; k < length; k++) {
    const PetscScalar value = -smoother->omega * values[k] / pivot;

    if (k == diagonal) place = kept;
    if (k != diagonal && PetscAbsScalar(values[k]) <= weak * largest) lumped += value;
    else columns[kept] = columns[k], values[kept++] = value;
  }
  values[place] += 1 + lumped;
  return kept;
}

/* P, or W P, as a matrix. Zeros of its basis are stored, so that the coarse matrix has all of its diagonal. */
static PetscErrorCode CreateTentative(Mat A, const JBUACoarse *coarse, PetscBool weighted, Mat *T)
{
  const JBUATransfer *P = &coarse->P;
  PetscInt            rows, all_rows, first, *start, *columns;
  PetscScalar        *values;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatGetSize(A, &all_rows, NULL));
  PetscCall(VecGetOwnershipRange(coarse->rhs, &first, NULL));
  PetscCall(PetscMalloc3(rows + 1, &start, (size_t)rows * P->width + 1, &columns, (size_t)rows * P->width + 1, &values));
  start[0] = 0;
  for (PetscInt i = 0; i < rows; i++) {
    start[i + 1] = start[i] + (P->group[i] < P->groups ? P->width : 0);
    for (PetscInt m = 0, k = start[i]; k < start[i + 1]; m++, k++) {
      columns[k] = first + P->group[i] * P->width + m;
      values[k]  = (P->basis ? P->basis[(size_t)i * P->width + m] : 1) * (weighted ? P->weight[i] : 1);
    }
  }
  PetscCall(MatCreate(PetscObjectComm((PetscObject)A), T));
  PetscCall(MatSetOptionsPrefix(*T, JBUA_PRIVATE_PREFIX));
  PetscCall(MatSetSizes(*T, rows, P->groups * P->width, all_rows, coarse->size));
  PetscCall(MatSetBlockSizes(*T, 1, coarse->size / coarse->aggregates));
  PetscCall(MatSetType(*T, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocationCSR(*T, start, columns, values));
  PetscCall(MatMPIAIJSetPreallocationCSR(*T, start, columns, values));
  PetscCall(PetscFree3(start, columns, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A product would hold on to its factors. */
static PetscErrorCode Multiply(Mat left, Mat right, Mat *product)
{
  PetscFunctionBegin;
  PetscCall(MatMatMult(left, right, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product));
  PetscCall(MatProductClear(*product));
  PetscCall(MatSetOptionsPrefix(*product, JBUA_PRIVATE_PREFIX));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProlongator(Mat A, JBUACoarse *coarse)
{
  Smoother smoother = {damping / PetscAbsReal(coarse->plan.lambda_max), 0, (PetscBool)(!coarse->origin.given && coarse->origin.block == 1)};
  PetscInt rows;
  MatInfo  info;
  Mat      S, T;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(A, MAT_GLOBAL_SUM, &info));
  PetscCall(MatGetSize(A, &rows, NULL));
  smoother.longest = hub * (PetscReal)info.nz_used / (PetscReal)rows;
  PetscCall(JBUACopyRows(A, EditRow, &smoother, &S));
  PetscCall(CreateTentative(A, coarse, PETSC_FALSE, &T));
  PetscCall(Multiply(S, T, &coarse->prolongator));
  PetscCall(MatDestroy(&S));
  PetscCall(MatDestroy(&T));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weights hold within an aggregate only, so a restriction that has them is not smoothed. */
static PetscErrorCode CreateRestriction(Mat A, JBUACoarse *coarse)
{
  Mat T = NULL;

  PetscFunctionBegin;
  if (coarse->P.weight) PetscCall(CreateTentative(A, coarse, PETSC_TRUE, &T));
  PetscCall(MatHermitianTranspose(T ? T : coarse->prolongator, MAT_INITIAL_MATRIX, &coarse->restriction));
  PetscCall(MatSetOptionsPrefix(coarse->restriction, JBUA_PRIVATE_PREFIX));
  PetscCall(MatDestroy(&T));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mass is that of P itself. A column of P that is zero gets a row of the identity. */
static PetscErrorCode SetMass(Mat A, JBUACoarse *coarse)
{
  const JBUATransfer *P = &coarse->P;
  PetscScalar        *mass, *shift;
  JBUACsr             own, other;

  PetscFunctionBegin;
  PetscCall(VecZeroEntries(coarse->mass));
  PetscCall(VecGetArray(coarse->mass, &mass));
  PetscCall(VecGetArrayWrite(coarse->work, &shift));
  PetscCall(JBUACsrGet(A, &own, &other));
  for (PetscInt i = 0; i < own.rows; i++) {
    const PetscScalar diagonal = JBUACsrEntry(&own, i, i) * (P->weight ? P->weight[i] : 1);

    for (PetscInt m = 0; m < P->width && P->group[i] < P->groups; m++)
      mass[P->group[i] * P->width + m] += diagonal * (P->basis ? PetscSqr(PetscAbsScalar(P->basis[(size_t)i * P->width + m])) : 1);
  }
  PetscCall(JBUACsrRestore(&own, &other));
  for (PetscInt j = 0; j < P->groups * P->width; j++) {
    shift[j] = mass[j] == (PetscScalar)0 ? 1 : JBUA_COARSE_SHIFT * mass[j];
    if (mass[j] == (PetscScalar)0) mass[j] = 1;
  }
  PetscCall(VecRestoreArrayWrite(coarse->work, &shift));
  PetscCall(VecRestoreArray(coarse->mass, &mass));
  PetscCall(MatDiagonalSet(coarse->matrix, coarse->work, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Form(Mat A, JBUACoarse *coarse)
{
  Mat copy, AP;

  PetscFunctionBegin;
  PetscCall(CreateProlongator(A, coarse));
  PetscCall(CreateRestriction(A, coarse));
  PetscCall(JBUACopyRows(A, NULL, NULL, &copy)); /* a product reads its first factor's options, and cannot take BAIJ */
  PetscCall(Multiply(copy, coarse->prolongator, &AP));
  PetscCall(MatDestroy(&copy));
  PetscCall(Multiply(coarse->restriction, AP, &coarse->matrix));
  PetscCall(MatDestroy(&AP));
  PetscCall(SetMass(A, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASmoothedGalerkin(Mat A, JBUACoarse *coarse)
{
  PetscFunctionBegin;
  JBUACallUnviewed(Form(A, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}
