/* Looks at the matrix and the preconditioner whenever they have changed. That cannot be left to the KSP's set-up, which runs before
   the PC's, and not again when values change in place. */
#include <petsc/private/matimpl.h>
#include <petsc/private/pcimpl.h>
#include "system/system.h"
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
  FACT_COUNT
};

/* PCJACOBI turns a zero into 1. The ones of Dirichlet rows are common, so they are looked up where that is cheap. */
static PetscErrorCode MayHideZero(const JBUASystem *system, PetscInt size, const PetscScalar dinv[], PetscBool *may)
{
  PetscBool readable;
  JBUACsr   own, other;

  PetscFunctionBegin;
  *may = PETSC_FALSE;
  PetscCall(JBUAIsReadable(system, &readable));
  if (system->A != system->ksp->pc->pmat || system->A->rmap->rstart != system->A->cmap->rstart) readable = PETSC_FALSE;
  if (readable) PetscCall(JBUACsrGet(system->A, &own, &other));
  for (PetscInt i = 0; i < size && !*may; i++)
    if (dinv[i] == (PetscScalar)1) *may = (PetscBool)(!readable || JBUACsrEntry(&own, i, i) == (PetscScalar)0);
  if (readable) PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadScaling(JBUASystem *system, PetscReal facts[])
{
  const PetscScalar *dinv;
  PetscReal          low = PETSC_MAX_REAL, high = -PETSC_MAX_REAL, smallest = PETSC_MAX_REAL, largest = 0;
  PetscInt           size;
  PetscBool          replaced;

  PetscFunctionBegin;
  PetscCall(JBUAGetScaling(system));
  PetscCall(VecGetLocalSize(system->dinv, &size));
  PetscCall(VecGetArrayRead(system->dinv, &dinv));
  for (PetscInt i = 0; i < size; i++) {
    const PetscReal magnitude = PetscAbsScalar(dinv[i]);

    low      = PetscMin(low, PetscRealPart(dinv[i]));
    high     = PetscMax(high, PetscRealPart(dinv[i]));
    smallest = PetscMin(smallest, magnitude);
    largest  = PetscMax(largest, magnitude);
  }
  PetscCall(MayHideZero(system, size, dinv, &replaced));
  PetscCall(VecRestoreArrayRead(system->dinv, &dinv));
  JBUAReturn(system, &system->dinv); /* a short solve never needs it again */
  facts[POSITIVE]       = high > 0;
  facts[NEGATIVE]       = low < 0;
  facts[LARGEST]        = largest;
  facts[MINUS_SMALLEST] = -smallest;
  facts[MAY_BE_ZERO]    = replaced || smallest == 0 || largest > PETSC_MAX_REAL;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, facts, FACT_COUNT, MPIU_REAL, MPIU_MAX, PetscObjectComm((PetscObject)system->ksp)));
  system->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An empty row is one whose product with noise is zero. */
static PetscErrorCode FindZeroDiagonal(JBUASystem *system)
{
  Vec diagonal, noise, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &diagonal));
  PetscCall(MatGetDiagonal(system->ksp->pc->pmat, diagonal));
  PetscCall(JBUAFindZero(system, diagonal, NULL, &system->zero_diagonal));
  if (system->zero_diagonal >= 0) {
    PetscCall(JBUABorrowNoise(system, JBUA_STREAM_NOISE, &noise));
    PetscCall(JBUABorrow(system, &product));
    PetscCall(JBUAMult(system, noise, product));
    PetscCall(JBUAFindZero(system, diagonal, product, &system->zero_in_equation));
    JBUAReturn(system, &noise);
    JBUAReturn(system, &product);
  }
  JBUAReturn(system, &diagonal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some PCs keep the mark of a failure after a set-up that succeeded. One that has really failed gives Inf. */
static PetscErrorCode ConfirmFailure(JBUASystem *system)
{
  PC                   pc     = system->ksp->pc;
  const PCFailedReason reason = pc->failedreason;
  PetscReal            norm;
  Vec                  noise, z;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(system, JBUA_STREAM_NOISE, &noise));
  PetscCall(JBUABorrow(system, &z));
  pc->failedreason = PC_NOERROR;
  PetscCall(PCApply(pc, noise, z));
  PetscCall(JBUAVecNorm(system, z, &norm));
  system->pc_failed = PetscIsInfOrNanReal(norm);
  if (system->pc_failed) pc->failedreason = reason ? reason : PC_SUBPC_ERROR;
  JBUAReturn(system, &noise);
  JBUAReturn(system, &z);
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

/* What kind of matrices and preconditioner these are. PCPBJACOBI may hold Inf after a zero pivot, on one rank alone. */
static PetscErrorCode Classify(JBUASystem *system)
{
  PC        pc = system->ksp->pc;
  PetscBool blocks;

  PetscFunctionBegin;
  PetscCall(JBUAIsStock(system->A, &system->stock));
  PetscCall(IsIntact(pc->pmat, &system->intact_P));

  int everywhere[] = {system->stock, system->intact_P, pc->failedreason == PC_NOERROR};

  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, everywhere, 3, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)pc)));
  system->reductions++;
  system->stock     = (PetscBool)everywhere[0];
  system->intact_P  = (PetscBool)everywhere[1];
  system->pc_failed = (PetscBool)!everywhere[2];
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJACOBI, &system->jacobi));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCPBJACOBI, &blocks));
  system->folded = system->jacobi ? 1 : 0;
  if (blocks && !system->pc_failed && pc->pmat->rmap->bs <= JBUA_LARGEST_NODE) PetscCall(MatGetBlockSize(pc->pmat, &system->folded));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyse(JBUASystem *system)
{
  PC           pc                = system->ksp->pc;
  PetscReal    facts[FACT_COUNT] = {0};
  PCJacobiType scaling           = PC_JACOBI_ROWMAX;

  PetscFunctionBegin;
  PetscCall(Classify(system));
  PetscCall(JBUAWorkRenew(system));
  if (system->jacobi) PetscCall(PCJacobiGetType(pc, &scaling));
  if (system->folded) PetscCall(ReadScaling(system, facts));
  system->mixed_signs   = (PetscBool)(facts[POSITIVE] > 0 && facts[NEGATIVE] > 0);
  system->usual_dinv    = PetscSqrtReal(facts[LARGEST]) * PetscSqrtReal(-facts[MINUS_SMALLEST]);
  system->like_rows     = (PetscBool)(facts[LARGEST] / 10 < -facts[MINUS_SMALLEST]);
  system->wide_range    = (PetscBool)(facts[LARGEST] / single_range > -facts[MINUS_SMALLEST]);
  system->singular_pc   = (PetscBool)(system->folded && facts[MINUS_SMALLEST] == 0);
  system->zero_diagonal = system->zero_in_equation = -1;
  if (system->pc_failed) JBUACallUntrapped(ConfirmFailure(system));
  if ((scaling == PC_JACOBI_DIAGONAL && facts[MAY_BE_ZERO] > 0) || system->settings->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL)
    PetscCall(FindZeroDiagonal(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Revise(JBUASystem *system)
{
  PetscFunctionBegin;
  system->revision++;
  system->fingerprint.announced = 0; /* until the analysis has succeeded */
  JBUAOutdatePacking(system);
  PetscCall(JBUAForgetDecoupled(system));
  system->plain_products = 0;
  PetscCall(Analyse(system));
  PetscCall(JBUATakeFingerprint(system, &system->fingerprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindModes(Mat A, Mat P, MatNullSpace *modes)
{
  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(MatGetNearNullSpace(A, modes));
  if (!*modes) PetscCall(MatGetNearNullSpace(P, modes));
  if (*modes) PetscCall(MatNullSpaceGetVecs(*modes, NULL, &count, NULL));
  if (count == 0) *modes = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeHold(JBUASystem *system)
{
  Mat A, P;

  PetscFunctionBegin;
  PetscCall(JBUASystemEnd(system)); /* an error may have ended the last solve */
  PetscCall(KSPGetOperators(system->ksp, &A, &P));
  PetscCall(PetscObjectReference((PetscObject)A));
  system->A = A;
  PetscCall(MatGetNullSpace(A, &system->null_space));
  PetscCall(PetscObjectReference((PetscObject)system->null_space));
  PetscCall(MatGetTransposeNullSpace(A, &system->transposed_null_space));
  PetscCall(PetscObjectReference((PetscObject)system->transposed_null_space));
  if (system->settings->accelerate) PetscCall(FindModes(A, P, &system->modes));
  PetscCall(PetscObjectReference((PetscObject)system->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASystemEnd(JBUASystem *system)
{
  PetscFunctionBegin;
  system->projected = NULL;
  PetscCall(MatDestroy(&system->A));
  PetscCall(MatDestroy(&system->converted));
  PetscCall(MatNullSpaceDestroy(&system->null_space));
  PetscCall(MatNullSpaceDestroy(&system->transposed_null_space));
  PetscCall(MatNullSpaceDestroy(&system->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASystemBegin(JBUASystem *system)
{
  PetscBool changed;

  PetscFunctionBegin;
  JBUAReturnAll(system);
  system->sweeps = system->products = system->reductions = system->searched = 0;
  system->verdict                                                           = KSP_CONVERGED_ITERATING;
  system->diagnosis[0]                                                      = '\0';
  system->remark                                                            = NULL;
  system->unsolvable = system->symmetry_known = PETSC_FALSE;
  system->batched                             = PETSC_FALSE;
  system->tolerated_skew                      = 0;
  system->weights                             = NULL;
  system->projection                          = JBUA_PROJECT_NOTHING;
  system->use_packed                          = PETSC_FALSE;

  PetscCall(TakeHold(system));
  PetscCall(JBUAFindChanges(system, &changed));
  if (changed || system->pc_failed) PetscCall(Revise(system));
  JBUAExplainPlainKernel(system);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASystemReset(JBUASystem *system)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&system->packed));
  PetscCall(JBUASystemEnd(system));
  PetscCall(JBUAForgetDecoupled(system));
  system->dinv = NULL;
  JBUAReturnAll(system);
  PetscCall(JBUAWorkTrim(system));
  *system = (JBUASystem){.ksp      = system->ksp,
                         .settings = system->settings,
                         .nested   = system->nested,
                         .revision = system->revision,
                         .why      = "nothing is solved yet"};
  PetscFunctionReturn(PETSC_SUCCESS);
}
