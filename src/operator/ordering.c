/* The copies that ordered sweeps run on: packed triangles, or else an AIJ matrix for MatSOR(). A transposed use has a copy of its own. */
#include "operator/operator.h"
#include "base/shield.h"
#include "base/vector.h"

static const char singular[] = "the diagonal is singular, or the matrix holds NaN or Inf";

static const char *WhyNotPacked(const JBUAOperator *op)
{
  if (op->settings.kernel == KSP_JBUA_KERNEL_PLAIN) return "as requested";
  return JBUA_REAL_DOUBLE ? NULL : "the packed kernel needs real double-precision scalars";
}

PetscBool JBUAMayPackTriangles(const JBUAOperator *op)
{
  return (PetscBool)!WhyNotPacked(op);
}

static PetscErrorCode Forget(JBUAOrderedCopy *copy)
{
  PetscFunctionBegin;
  if (copy->split) {
    JBUAReturnAll(copy->split);
    PetscCall(JBUAWorkTrim(copy->split));
    PetscCall(VecDestroy(&copy->split->like));
    PetscCall(PetscFree(copy->split));
  }
  PetscCall(JBUATrianglesDestroy(&copy->triangles));
  PetscCall(MatDestroy(&copy->rows));
  *copy = (JBUAOrderedCopy){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAForgetOrdering(JBUAOperator *op)
{
  PetscFunctionBegin;
  op->ordering.in_use = PETSC_FALSE;
  for (int k = 0; k < 2; k++) PetscCall(Forget(op->ordering.copy + k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AreEqual(JBUATriangleFormat a, JBUATriangleFormat b)
{
  return (PetscBool)(a.simd == b.simd && a.single == b.single && a.hermitian == b.hermitian && a.host_order == b.host_order);
}

/* The layout stays if every index is the same. */
static PetscErrorCode InspectPattern(JBUAOrderedCopy *copy, Mat A, const char *why_not[])
{
  uint64_t  pattern;
  PetscBool ascending;

  PetscFunctionBegin;
  PetscCall(JBUACsrPattern(A, &pattern, &ascending));

  int found[] = {pattern != copy->pattern, !ascending};

  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  PetscCall(JBUAPackedObstacle(A, why_not));
  if (found[1]) *why_not = "the packed kernel needs each row's columns in ascending order";
  if (found[0]) PetscCall(Forget(copy));
  copy->pattern = pattern;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A preconditioner's transpose must be exact. */
static PetscErrorCode Pack(const JBUAOperator *op, JBUAOrderedCopy *copy, Mat A, JBUATriangleFormat format)
{
  const JBUATriangles *mirror  = op->transposed && op->settings.sweeps_only ? op->ordering.copy->triangles : NULL;
  const uint64_t       pattern = copy->pattern;

  PetscFunctionBegin;
  if (copy->triangles && !mirror) PetscCall(JBUATrianglesFill(copy->triangles, A, NULL, &copy->facts));
  if (copy->triangles && !mirror && !copy->facts.stale) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Forget(copy));
  copy->pattern = pattern;
  PetscCall(JBUATrianglesCreate(A, format, mirror, &copy->triangles));
  PetscCall(JBUATrianglesFill(copy->triangles, A, mirror, &copy->facts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MatSOR() takes only ω = 1 for BAIJ, and leaves its inverse diagonal in the matrix. */
static PetscErrorCode CopyRows(JBUAOperator *op, JBUAOrderedCopy *copy, Mat A)
{
  PetscInt zero;
  Vec      diagonal;

  PetscFunctionBegin;
  PetscCall(Forget(copy));
  PetscCall(JBUACopyRows(A, NULL, NULL, &copy->rows));
  PetscCall(JBUABorrow(op, &diagonal));
  PetscCall(MatGetDiagonal(copy->rows, diagonal));
  PetscCall(JBUAFindZero(op, diagonal, NULL, &zero));
  JBUAReturn(op, &diagonal);
  copy->facts = (JBUATriangleFacts){.singular = (PetscBool)(zero >= 0), .omega = 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Renew(JBUAOperator *op, JBUAOrderedCopy *copy, Mat entries, JBUATriangleFormat format)
{
  const char *why_not = WhyNotPacked(op);
  Mat         A       = entries;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Pack, op->owner, 0, 0, 0));
  if (op->transposed) JBUACallUnviewed(MatTranspose(entries, MAT_INITIAL_MATRIX, &A));
  if (!AreEqual(format, copy->format)) PetscCall(Forget(copy));
  if (!why_not) PetscCall(InspectPattern(copy, A, &why_not));
  PetscCall(why_not ? CopyRows(op, copy, A) : Pack(op, copy, A, format));
  if (op->transposed) PetscCall(MatDestroy(&A));
  copy->why      = why_not;
  copy->format   = format;
  copy->revision = op->revision;
  PetscCall(PetscLogEventEnd(JBUA_Pack, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Then Pmat's own MatSOR() serves, as in the paper's method. */
static PetscErrorCode DoWithoutEntries(JBUAOperator *op, JBUAOrderedCopy *copy, const char *obstacle[])
{
  PetscBool sweeps;

  PetscFunctionBegin;
  PetscCall(Forget(copy));
  PetscCall(MatHasOperation(op->P, MATOP_SOR, &sweeps));
  if (!sweeps || op->transposed || !op->facts.intact_P) *obstacle = "ordered sweeps need the entries of the matrix";
  copy->facts = (JBUATriangleFacts){.singular = (PetscBool)(op->facts.zero_diagonal >= 0), .omega = 1};
  copy->why   = "the packed kernel needs an AIJ, BAIJ, SBAIJ or SELL matrix";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseOrderedKernel(JBUAOperator *op, JBUATriangleFormat format, const char *obstacle[])
{
  JBUAOrderedCopy *copy      = op->ordering.copy + op->transposed;
  PetscBool        congruent = PETSC_FALSE;
  Mat              entries;

  PetscFunctionBegin;
  *obstacle   = NULL;
  format.simd = op->settings.simd;
  if (copy->revision != op->revision || !AreEqual(format, copy->format)) {
    PetscCall(JBUAGetEntries(op, &entries));
    if (entries) PetscCall(MatHasCongruentLayouts(entries, &congruent));
    if (entries && !congruent) *obstacle = "ordered sweeps need rows and columns distributed alike";
    else PetscCall(entries ? Renew(op, copy, entries, format) : DoWithoutEntries(op, copy, obstacle));
  }
  if (!*obstacle && copy->facts.singular) *obstacle = singular;
  JBUAChoosePlainKernel(op, *obstacle ? *obstacle : copy->why ? copy->why : "ordered sweeps, on a sparse matrix");
  op->ordering.in_use = (PetscBool) !*obstacle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool JBUACanSplit(const JBUAOperator *op)
{
  return (PetscBool)(JBUATrianglesOf(op) && op->facts.stock && op->projection != JBUA_PROJECT_PRODUCTS);
}

PetscErrorCode JBUAGetSplit(JBUAOperator *op, JBUAOperator **split)
{
  JBUAOrderedCopy *copy = op->ordering.copy + op->transposed;

  PetscFunctionBegin;
  if (!copy->split) {
    PetscCall(PetscNew(&copy->split));
    *copy->split = (JBUAOperator){.owner = op->owner, .original = op, .pool.own_arrays = PETSC_TRUE};
    PetscCall(JBUAVecCreateWithArray(JBUAComm(op), 1, JBUASplitLength(copy->triangles), PETSC_DETERMINE, NULL, &copy->split->like));
  }
  *split             = copy->split;
  (*split)->settings = op->settings;
  (*split)->counts   = op->counts;
  JBUAReturnAll(*split);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorrowSplit(JBUAOperator *split, Vec *v)
{
  return JBUABorrowSingle(split, JBUAOrderedCopyOf(split->original)->format.single ? 1 : 0, v);
}

PetscReal JBUAOrderedUnit(const JBUAOperator *op, PetscReal norm)
{
  return norm * (JBUAOrderedCopyOf(op)->format.hermitian ? PetscSqrtReal(op->facts.usual_dinv) : op->facts.usual_dinv);
}
