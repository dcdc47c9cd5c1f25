/* The balanced form: a matrix with the eigenvalues of BA, on which they are as easy to find as its entries allow.

   Rank 0 gathers the scaled form, keeps its diagonal blocks, balances them and looks at their pattern. The rows then return to their
   ranks. Gauss-Seidel-SR has the same eigenvalues on the result as on A, since neither step moves an entry across the diagonal. */
#include "spectrum/structure/graph.h"
#include "spectrum/solvers/krylov.h"
#include "base/matrix.h"
#include "base/shield.h"

#define MOST_GATHERED 2e7 /* entries, from several ranks */

typedef struct {
  PetscBool usable, consistent, perron;
  PetscInt  chain;
  PetscReal misfit;
} Findings;

/* An AIJ copy of A; NULL if A has no entries, too many, or a product of the host's own that they do not give. */
static PetscErrorCode CopyEntries(JBUASpectrum s, Mat *copy)
{
  PetscBool   stored;
  PetscMPIInt ranks;
  PetscReal   size, miss;
  MatInfo     info;
  Vec         x, y, z;

  PetscFunctionBegin;
  *copy = NULL;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)s->A, &stored, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, MATSEQSELL, MATMPISELL,
                                      MATSEQDENSE, MATMPIDENSE, ""));
  if (!stored) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_size(s->comm, &ranks));
  PetscCall(MatGetInfo(s->A, MAT_GLOBAL_SUM, &info));
  if (ranks > 1 && info.nz_used > MOST_GATHERED) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(JBUAMatConvert(s->A, MATAIJ, copy));
  /* Two transposes sort each row, and shed any operation that the host has replaced. */
  for (int turn = 0; turn < 2; turn++) {
    Mat transposed;

    JBUACallUnviewed(MatTranspose(*copy, MAT_INITIAL_MATRIX, &transposed));
    PetscCall(MatDestroy(copy));
    *copy = transposed;
  }
  PetscCall(MatCreateVecs(s->A, &x, &y));
  PetscCall(VecDuplicate(y, &z));
  PetscCall(JBUASetNoise(x, 0));
  PetscCall(MatMult(s->A, x, y));
  PetscCall(MatMult(*copy, x, z));
  PetscCall(VecAXPY(z, -1, y));
  PetscCall(VecNorm(y, NORM_INFINITY, &size));
  PetscCall(VecNorm(z, NORM_INFINITY, &miss));
  if (!(miss <= 16 * JBUA_ROUNDING * size)) PetscCall(MatDestroy(copy));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank gets the rows from first up to end. */
static PetscErrorCode Redistribute(Mat *M, PetscInt first, PetscInt end)
{
  Mat moved;
  IS  rows;

  PetscFunctionBegin;
  PetscCall(ISCreateStride(PetscObjectComm((PetscObject)*M), end - first, first, 1, &rows));
  PetscCall(MatCreateSubMatrix(*M, rows, rows, MAT_INITIAL_MATRIX, &moved));
  PetscCall(ISDestroy(&rows));
  PetscCall(MatDestroy(M));
  *M = moved;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The null vectors of the diagonal blocks are not those of A, so a singular matrix must have kept all its entries. */
static PetscErrorCode Transform(JBUASpectrum s, JBUAGraph *g, Vec exponents, Findings *findings)
{
  const PetscBool singular = s->null[s->form].count ? PETSC_TRUE : PETSC_FALSE;
  const PetscInt *ranges;
  PetscScalar    *values;
  PetscReal      *u;

  PetscFunctionBegin;
  PetscCall(JBUAKeepDiagonalBlocks(g, &findings->chain));
  findings->usable = !singular || findings->chain == 1 ? PETSC_TRUE : PETSC_FALSE;
  if (!findings->usable) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetOwnershipRanges(s->A, &ranges));
  if (s->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL) PetscCall(JBUAIsConsistentlyOrdered(g, ranges, &findings->consistent));
  else if (!singular) PetscCall(JBUAHasPerronPair(g, &findings->perron));

  PetscCall(PetscMalloc1(g->n, &u));
  PetscCall(JBUABalance(g, u, &findings->misfit));
  PetscCall(VecGetArrayWrite(exponents, &values));
  for (PetscInt i = 0; i < g->n; i++) values[i] = u[i];
  PetscCall(VecRestoreArrayWrite(exponents, &values));
  PetscCall(PetscFree(u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TransformWhole(JBUASpectrum s, Mat gathered, Vec exponents, Findings *findings)
{
  JBUAGraph g;
  PetscBool done;
  Mat       whole;

  PetscFunctionBegin;
  PetscCall(MatGetDiagonalBlock(gathered, &whole));
  PetscCall(MatGetRowIJ(whole, 0, PETSC_FALSE, PETSC_FALSE, &g.n, &g.start, &g.column, &done));
  PetscCall(MatSeqAIJGetArray(whole, &g.value));
  if (done) PetscCall(Transform(s, &g, exponents, findings));
  PetscCall(MatSeqAIJRestoreArray(whole, &g.value));
  PetscCall(MatRestoreRowIJ(whole, 0, PETSC_FALSE, PETSC_FALSE, &g.n, &g.start, &g.column, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* S ← exp(−u) (its diagonal blocks) exp(u) */
static PetscErrorCode TransformOnRankZero(JBUASpectrum s, Mat *S, Vec u, Findings *findings)
{
  VecScatter  scatter;
  Vec         whole;
  PetscInt    n, first, end;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(s->comm, &rank));
  PetscCall(MatGetSize(*S, &n, NULL));
  PetscCall(MatGetOwnershipRange(*S, &first, &end));
  PetscCall(VecScatterCreateToZero(u, &scatter, &whole));
  PetscCall(Redistribute(S, rank ? n : 0, n));
  if (!rank) PetscCall(TransformWhole(s, *S, whole, findings));
  PetscCallMPI(MPI_Bcast(findings, sizeof(*findings), MPI_BYTE, 0, s->comm));
  PetscCall(Redistribute(S, first, end));
  PetscCall(VecScatterBegin(scatter, whole, u, INSERT_VALUES, SCATTER_REVERSE));
  PetscCall(VecScatterEnd(scatter, whole, u, INSERT_VALUES, SCATTER_REVERSE));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The null vectors become exp(−u) v, and the adjoint's exp(u) v. The largest factor is made 1, and the smallest may underflow. */
static PetscErrorCode MoveNullSpace(JBUASpectrum s, Vec u)
{
  PetscReal largest;
  Vec       weights;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(u, &weights));
  PetscCall(VecAXPBY(weights, JBUAHasLeftNullSpaceOnly(s) ? 1 : -1, 0, u));
  PetscCall(VecMax(weights, NULL, &largest));
  PetscCall(VecShift(weights, -largest));
  PetscCall(VecExp(weights));
  PetscCall(JBUABasisWeigh(&s->null[JBUA_FORM_SCALED], weights, &s->null[JBUA_FORM_BALANCED]));
  PetscCall(VecDestroy(&weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A similarity that only undoes the scaled form, or that the scaled form undoes, is a matter of units. Overwrites u. */
static PetscErrorCode MeasureSpan(JBUASpectrum s, Vec u, PetscReal *decades)
{
  Vec logarithms;

  PetscFunctionBegin;
  *decades = PETSC_MAX_REAL;
  PetscCall(VecDuplicate(u, &logarithms));
  PetscCall(VecCopy(s->right, logarithms));
  PetscCall(VecLog(logarithms));
  for (int from_error_form = 0; from_error_form < 2; from_error_form++) {
    PetscReal least, greatest;

    if (from_error_form) PetscCall(VecAXPY(u, 1, logarithms));
    PetscCall(VecMin(u, NULL, &least));
    PetscCall(VecMax(u, NULL, &greatest));
    *decades = PetscMin(*decades, (greatest - least) / PetscLogReal(10));
  }
  PetscCall(VecDestroy(&logarithms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Adopt(JBUASpectrum s, const Findings *findings, Vec u)
{
  JBUAStructure *structure = &s->structure;
  PetscReal      size;

  PetscFunctionBegin;
  s->other_form         = s->form;
  s->form               = JBUA_FORM_BALANCED;
  structure->consistent = findings->consistent;
  structure->perron     = findings->perron;
  structure->chain      = findings->chain;
  PetscCall(MeasureSpan(s, u, &structure->decades));
  JBUACallUnviewed(MatTranspose(structure->balanced, MAT_INITIAL_MATRIX, &structure->transposed));
  PetscCall(MatNorm(structure->balanced, NORM_INFINITY, &size));
  s->slack += findings->misfit * size;
  PetscCall(JBUAGain(s, s->form, &s->scale));
  PetscCall(JBUAIsHermitianMatrix(structure->balanced, PetscMin(s->scale, size), &s->real));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindStructure(JBUASpectrum s)
{
  JBUAStructure *structure = &s->structure;
  Findings       findings  = {0};
  Vec            u;

  PetscFunctionBegin;
  if (structure->examined || s->obstacle || !s->left || s->hermitian) PetscFunctionReturn(PETSC_SUCCESS);
  structure->examined = PETSC_TRUE;
  PetscCall(CopyEntries(s, &structure->balanced));
  if (!structure->balanced) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDiagonalScale(structure->balanced, s->left, s->right));
  PetscCall(VecDuplicate(s->right, &u));
  JBUACallUnviewed(TransformOnRankZero(s, &structure->balanced, u, &findings));
  if (findings.usable) PetscCall(MoveNullSpace(s, u));
  if (findings.usable && s->null[JBUA_FORM_BALANCED].count == s->null[s->form].count) PetscCall(Adopt(s, &findings, u));
  else PetscCall(MatDestroy(&structure->balanced));
  PetscCall(VecDestroy(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
