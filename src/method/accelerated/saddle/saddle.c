/* Sets PCFIELDSPLIT up on a copy of the matrix, with jbua for its first block, and applies it. */
#include "method/accelerated/saddle/saddle.h"
#include "kernel/csr/csr.h"
#include "base/matrix.h"
#include "base/shield.h"

/* Of a solve with F. A rougher one costs more in the outer generations than it saves, and under convection may stall them. */
static const PetscReal tolerance   = 0.05;
static const PetscInt  generations = 8;

/* Of the constraints' residual, beside F's. The upper factor passes an error in the pressure on to F's rows, where it shows. */
static const PetscReal constraint_weight = 0.1;

/* A mixed element stores every coupling of its fields, and in three dimensions two thirds of those are zero. */
static PetscInt DropZeros(const void *context, PetscInt diagonal, PetscInt length, PetscInt columns[], PetscScalar values[])
{
  PetscInt kept = 0;

  (void)context;
  for (PetscInt k = 0; k < length; k++) {
    columns[kept] = columns[k];
    values[kept]  = values[k];
    kept += values[k] != (PetscScalar)0 || k == diagonal;
  }
  return kept;
}

static PetscErrorCode CopyMatrix(JBUAOperator *op, Mat *copy)
{
  Mat rows, transpose;

  PetscFunctionBegin;
  PetscCall(JBUAReferenceRows(op, &rows));
  PetscCall(JBUACopyRows(rows, DropZeros, NULL, copy));
  PetscCall(MatDestroy(&rows));
  if (!op->transposed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatTranspose(*copy, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(MatSetOptionsPrefix(transpose, JBUA_PRIVATE_PREFIX));
  PetscCall(MatDestroy(copy));
  *copy = transpose;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restrict(Vec whole, IS field, Vec *part)
{
  Vec lent;

  PetscFunctionBegin;
  PetscCall(VecGetSubVector(whole, field, &lent));
  PetscCall(VecDuplicate(lent, part));
  PetscCall(VecCopy(lent, *part));
  PetscCall(VecRestoreSubVector(whole, field, &lent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PCFIELDSPLIT passes a field's near-null space on to its block. The host's vectors are scattered from a copy, and so stay untouched. */
static PetscErrorCode AttachModes(JBUAOperator *op, IS field)
{
  const Vec   *given;
  MatNullSpace modes;
  PetscInt     count;
  Vec          copy, parts[JBUA_MAX_WIDTH];

  PetscFunctionBegin;
  PetscCall(JBUACheckModes(op->modes, op->A));
  PetscCall(MatNullSpaceGetVecs(op->modes, NULL, &count, &given));
  count = PetscMin(count, JBUA_MAX_WIDTH);
  PetscCall(JBUABorrow(op, &copy));
  for (PetscInt m = 0; m < count; m++) {
    PetscCall(VecCopy(given[m], copy));
    PetscCall(Restrict(copy, field, parts + m));
  }
  JBUAReturn(op, &copy);
  PetscCall(JBUASpanModes(count, parts, &modes));
  PetscCall(PetscObjectCompose((PetscObject)field, "nearnullspace", (PetscObject)modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  for (PetscInt m = 0; m < count; m++) PetscCall(VecDestroy(parts + m));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Pmat of its own that has no zero on its diagonal is taken to hold the constraints' mass matrix. */
static PetscErrorCode FindMass(JBUAOperator *op, IS field, Vec *mass)
{
  Vec diagonal;

  PetscFunctionBegin;
  *mass = NULL;
  if (op->A == op->P || op->facts.zero_diagonal >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &diagonal));
  PetscCall(MatGetDiagonal(op->P, diagonal));
  PetscCall(Restrict(diagonal, field, mass));
  JBUAReturn(op, &diagonal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSplit(JBUASaddle *saddle, JBUAOperator *op, const IS fields[2])
{
  PetscFunctionBegin;
  PetscCall(PCCreate(JBUAComm(op), &saddle->pc));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)saddle->pc, op->owner, 1));
  PetscCall(PCSetOptionsPrefix(saddle->pc, JBUA_PRIVATE_PREFIX));
  PetscCall(PCSetType(saddle->pc, PCFIELDSPLIT));
  PetscCall(PCSetOperators(saddle->pc, saddle->matrix, saddle->matrix));
  PetscCall(PCFieldSplitSetIS(saddle->pc, "0", fields[0]));
  PetscCall(PCFieldSplitSetIS(saddle->pc, "1", fields[1]));
  PetscCall(PCFieldSplitSetType(saddle->pc, PC_COMPOSITE_SCHUR));
  PetscCall(PCFieldSplitSetSchurFactType(saddle->pc, PC_FIELDSPLIT_SCHUR_FACT_UPPER));
  PetscCall(PCFieldSplitSetSchurPre(saddle->pc, PC_FIELDSPLIT_SCHUR_PRE_SELFP, NULL));
  PetscCall(PCSetUp(saddle->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSolvers(JBUASaddle *saddle, Vec mass, const JBUANextLevel *level, const char *obstacle[])
{
  KSP *solvers, of_F, of_S;

  PetscFunctionBegin;
  PetscCall(PCFieldSplitSchurGetSubKSP(saddle->pc, NULL, &solvers));
  of_F = solvers[0];
  of_S = solvers[1];
  PetscCall(PetscFree(solvers));
  PetscCall(JBUAMakeLevelKSP(of_F, *level, tolerance, generations));
  PetscCall(JBUASchurSetUp(&saddle->schur, of_S, mass, level, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The inverse roots of the diagonals of F and of L. */
static PetscErrorCode SetWeights(JBUASaddle *saddle, IS constraints)
{
  Mat L;
  Vec part;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(saddle->matrix, NULL, &saddle->weights));
  PetscCall(MatGetDiagonal(saddle->matrix, saddle->weights));
  PetscCall(KSPGetOperators(saddle->schur.solver, &L, NULL));
  PetscCall(VecGetSubVector(saddle->weights, constraints, &part));
  PetscCall(MatGetDiagonal(L, part));
  PetscCall(VecScale(part, 1 / PetscSqr(constraint_weight)));
  PetscCall(VecRestoreSubVector(saddle->weights, constraints, &part));
  PetscCall(VecSqrtAbs(saddle->weights));
  PetscCall(VecReciprocal(saddle->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(JBUASaddle *saddle, JBUAOperator *op, const JBUANextLevel *level, const char *obstacle[])
{
  IS  fields[2];
  Vec mass;

  PetscFunctionBegin;
  PetscCall(CopyMatrix(op, &saddle->matrix));
  PetscCall(JBUACreateFields(op, saddle->matrix, fields));
  if (op->modes) PetscCall(AttachModes(op, fields[0]));
  PetscCall(FindMass(op, fields[1], &mass));
  PetscCall(CreateSplit(saddle, op, fields));
  PetscCall(SetUpSolvers(saddle, mass, level, obstacle));
  PetscCall(SetWeights(saddle, fields[1]));
  PetscCall(VecDestroy(&mass));
  for (int field = 0; field < 2; field++) PetscCall(ISDestroy(fields + field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpUnviewed(JBUASaddle *saddle, JBUAOperator *op, const JBUANextLevel *level, const char *obstacle[])
{
  PetscFunctionBegin;
  JBUACallUnviewed(SetUp(saddle, op, level, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASaddleSetUp(JBUASaddle *saddle, JBUAOperator *op, const JBUANextLevel *level, const char *obstacle[])
{
  PetscFunctionBegin;
  *obstacle = NULL;
  if (JBUASaddleIsReady(saddle, op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUASaddleReset(saddle));
  JBUACallUntrapped(SetUpUnviewed(saddle, op, level, obstacle));
  saddle->revision   = op->revision;
  saddle->transposed = op->transposed;
  if (*obstacle) PetscCall(JBUASaddleReset(saddle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASaddleApply(JBUASaddle *saddle, Vec r, Vec z)
{
  PetscFunctionBegin;
  JBUACallUntrapped(PCApply(saddle->pc, r, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASaddleMultiply(JBUASaddle *saddle, JBUAOperator *op, JBUAPreconditioned *next)
{
  PetscFunctionBegin;
  if (!op->facts.stock || saddle->revision != op->revision || op->projection == JBUA_PROJECT_PRODUCTS) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &next->image));
  PetscCall(MatMult(saddle->matrix, next->z, next->image));
  op->counts->products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASaddleView(const JBUASaddle *saddle, PetscViewer viewer)
{
  const JBUASchur *schur = &saddle->schur;
  PetscInt         constraints, others;
  KSP             *solvers;

  PetscFunctionBegin;
  if (!saddle->pc) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetSize(schur->B, &constraints, &others));
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "  a saddle point with %" PetscInt_FMT " constraints on %" PetscInt_FMT " unknowns, split by PCFIELDSPLIT\n", constraints,
      others));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  its Schur complement: %.2g of a diagonal and %.2g of a cycle%s\n", (double)schur->viscosity,
                                   (double)schur->inertia, schur->dinv ? ", with convection" : ""));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  its first block:\n"));
  PetscCall(PCFieldSplitSchurGetSubKSP(saddle->pc, NULL, &solvers));
  PetscCall(KSPView(solvers[0], viewer));
  PetscCall(PetscFree(solvers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASaddleReset(JBUASaddle *saddle)
{
  PetscFunctionBegin;
  PetscCall(JBUASchurReset(&saddle->schur));
  PetscCall(PCDestroy(&saddle->pc));
  PetscCall(MatDestroy(&saddle->matrix));
  PetscCall(VecDestroy(&saddle->weights));
  saddle->revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
