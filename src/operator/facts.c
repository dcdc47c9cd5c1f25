/* Finds what kind of matrices and preconditioner these are. */
#include <petsc/private/matimpl.h>
#include <petsc/private/pcimpl.h>
#include "operator/operator.h"
#include "kernel/csr/csr.h"
#include "base/shield.h"

/* Single precision ends near 1e-38, and a residual must fit with its seven digits to spare. */
static const PetscReal single_range = 1e24;

/* What the ranks must agree on about the scaling, each as a maximum. */
enum {
  POSITIVE,
  NEGATIVE,
  LARGEST,
  MINUS_SMALLEST,
  MAY_BE_ZERO,
  EXTREMES
};

/* PCJACOBI turns a zero into 1. The ones of Dirichlet rows are common, so they are looked up where that is cheap. */
static PetscErrorCode MayHideZero(const JBUAOperator *op, PetscInt size, const PetscScalar dinv[], PetscBool *may)
{
  PetscBool readable;
  JBUACsr   own, other;

  PetscFunctionBegin;
  *may = PETSC_FALSE;
  PetscCall(JBUAIsReadable(op, &readable));
  if (op->A != op->P || op->A->rmap->rstart != op->A->cmap->rstart) readable = PETSC_FALSE;
  if (readable) PetscCall(JBUACsrGet(op->A, &own, &other));
  for (PetscInt i = 0; i < size && !*may; i++)
    if (dinv[i] == (PetscScalar)1) *may = (PetscBool)(!readable || JBUACsrEntry(&own, i, i) == (PetscScalar)0);
  if (readable) PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadScaling(JBUAOperator *op, PetscReal extremes[])
{
  const PetscScalar *dinv;
  PetscReal          low = PETSC_MAX_REAL, high = -PETSC_MAX_REAL, smallest = PETSC_MAX_REAL, largest = 0;
  PetscInt           size;
  PetscBool          replaced;

  PetscFunctionBegin;
  PetscCall(JBUAGetScaling(op));
  PetscCall(VecGetLocalSize(op->dinv, &size));
  PetscCall(VecGetArrayRead(op->dinv, &dinv));
  for (PetscInt i = 0; i < size; i++) {
    const PetscReal magnitude = PetscAbsScalar(dinv[i]);

    low      = PetscMin(low, PetscRealPart(dinv[i]));
    high     = PetscMax(high, PetscRealPart(dinv[i]));
    smallest = PetscMin(smallest, magnitude);
    largest  = PetscMax(largest, magnitude);
  }
  PetscCall(MayHideZero(op, size, dinv, &replaced));
  PetscCall(VecRestoreArrayRead(op->dinv, &dinv));
  JBUAReturn(op, &op->dinv); /* a short solve never needs it again */
  extremes[POSITIVE]       = high > 0;
  extremes[NEGATIVE]       = low < 0;
  extremes[LARGEST]        = largest;
  extremes[MINUS_SMALLEST] = -smallest;
  extremes[MAY_BE_ZERO]    = replaced || smallest == 0 || largest > PETSC_MAX_REAL;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, extremes, EXTREMES, MPIU_REAL, MPIU_MAX, JBUAComm(op)));
  op->counts->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An empty row is one whose product with noise is zero. */
static PetscErrorCode FindZeroDiagonal(JBUAOperator *op)
{
  Vec diagonal, noise, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, &diagonal));
  PetscCall(MatGetDiagonal(op->P, diagonal));
  PetscCall(JBUAFindZero(op, diagonal, NULL, &op->facts.zero_diagonal));
  if (op->facts.zero_diagonal >= 0) {
    PetscCall(JBUABorrowNoise(op, JBUA_STREAM_NOISE, &noise));
    PetscCall(JBUABorrow(op, &product));
    PetscCall(JBUAMult(op, noise, product));
    PetscCall(JBUAFindZero(op, diagonal, product, &op->facts.zero_in_equation));
    JBUAReturn(op, &noise);
    JBUAReturn(op, &product);
  }
  JBUAReturn(op, &diagonal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some PCs keep the mark of a failure after a set-up that succeeded. One that has really failed gives Inf. */
static PetscErrorCode ConfirmFailure(JBUAOperator *op)
{
  PC                   pc     = op->pc;
  const PCFailedReason reason = pc->failedreason;
  PetscReal            norm;
  Vec                  noise, z;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(op, JBUA_STREAM_NOISE, &noise));
  PetscCall(JBUABorrow(op, &z));
  pc->failedreason = PC_NOERROR;
  PetscCall(PCApply(pc, noise, z));
  PetscCall(JBUAVecNorm(op, z, &norm));
  op->facts.pc_failed = PetscIsInfOrNanReal(norm);
  if (op->facts.pc_failed) pc->failedreason = reason ? reason : PC_SUBPC_ERROR;
  JBUAReturn(op, &noise);
  JBUAReturn(op, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On this rank. Block Jacobi may have factored the rank's own block in place. */
static PetscErrorCode IsIntact(Mat P, PetscBool *intact)
{
  PetscBool split;
  Mat       own = P;

  PetscFunctionBegin;
  *intact = (PetscBool)(P->assembled && !P->factortype);
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)P, &split, MATMPIAIJ, MATMPIBAIJ, MATMPISBAIJ, ""));
  if (*intact && split) PetscCall(MatGetDiagonalBlock(P, &own));
  if (own->factortype) *intact = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PCPBJACOBI may hold Inf after a zero pivot, on one rank alone. */
static PetscErrorCode Classify(JBUAOperator *op)
{
  PC        pc = op->pc;
  PetscBool blocks;

  PetscFunctionBegin;
  PetscCall(JBUAIsStock(op->A, &op->facts.stock));
  PetscCall(IsIntact(op->P, &op->facts.intact_P));

  int everywhere[] = {op->facts.stock, op->facts.intact_P, pc->failedreason == PC_NOERROR};

  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, everywhere, 3, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)pc)));
  op->counts->reductions++;
  op->facts.stock     = (PetscBool)everywhere[0];
  op->facts.intact_P  = (PetscBool)everywhere[1];
  op->facts.pc_failed = (PetscBool)!everywhere[2];
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJACOBI, &op->facts.jacobi));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCPBJACOBI, &blocks));
  blocks             = (PetscBool)(blocks && !op->facts.pc_failed && op->P->rmap->bs <= JBUA_LARGEST_NODE);
  op->facts.diagonal = (PetscBool)(op->facts.jacobi || blocks);
  op->facts.node     = 1;
  if (blocks) PetscCall(MatGetBlockSize(op->P, &op->facts.node));
  op->facts.pointwise = (PetscBool)(op->facts.diagonal && op->facts.node == 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindFacts(JBUAOperator *op)
{
  PC           pc                 = op->pc;
  PetscReal    extremes[EXTREMES] = {0};
  PCJacobiType scaling            = PC_JACOBI_ROWMAX;

  PetscFunctionBegin;
  PetscCall(Classify(op));
  PetscCall(JBUAWorkRenew(op));
  if (op->facts.jacobi) PetscCall(PCJacobiGetType(pc, &scaling));
  if (op->facts.diagonal) PetscCall(ReadScaling(op, extremes));
  op->facts.mixed_signs   = (PetscBool)(extremes[POSITIVE] > 0 && extremes[NEGATIVE] > 0);
  op->facts.usual_dinv    = PetscSqrtReal(extremes[LARGEST]) * PetscSqrtReal(-extremes[MINUS_SMALLEST]);
  op->facts.like_rows     = (PetscBool)(extremes[LARGEST] / 10 < -extremes[MINUS_SMALLEST]);
  op->facts.wide_range    = (PetscBool)(extremes[LARGEST] / single_range > -extremes[MINUS_SMALLEST]);
  op->facts.singular_pc   = (PetscBool)(op->facts.diagonal && extremes[MINUS_SMALLEST] == 0);
  op->facts.zero_diagonal = op->facts.zero_in_equation = -1;
  if (op->facts.pc_failed) JBUACallUntrapped(ConfirmFailure(op));
  if ((scaling == PC_JACOBI_DIAGONAL && extremes[MAY_BE_ZERO] > 0) || op->settings.gauss_seidel) PetscCall(FindZeroDiagonal(op));
  PetscFunctionReturn(PETSC_SUCCESS);
}
