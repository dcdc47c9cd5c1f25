/* Decides between the plain and the packed kernel, from counts alone, so that a run repeats. */
#include "operator/operator.h"

PetscLogEvent JBUA_Pack;

/* About what packing costs. Waiting this long at most doubles the time of a solve that ends just afterwards. */
static const PetscInt64 products_to_pay = 10;

static const PetscReal sweeps_to_reorder = 300; /* the same for reordering */

static const char *FindObstacle(const JBUAOperator *op)
{
  if (op->settings.kernel == KSP_JBUA_KERNEL_PLAIN) return "as requested";
  if (!op->facts.diagonal) return "the packed kernel needs the Jacobi preconditioner, by points or by blocks of up to 6";
  if (op->facts.singular_pc) return "the packed kernel needs a nonsingular scaling";
  if (op->settings.gauss_seidel) return "the packed kernel needs Jacobi mutation";
  if (op->transposed) return "the packed kernel does not solve with the transpose";
  if (!JBUA_REAL_DOUBLE) return "the packed kernel needs real double-precision scalars";
  if (!op->facts.stock) return "the packed kernel needs an AIJ, BAIJ, SBAIJ or SELL matrix with PETSc's own product";
  return op->packing.inspected ? op->packing.obstacle : NULL;
}

PetscBool JBUAMayPack(const JBUAOperator *op)
{
  return (PetscBool)!FindObstacle(op);
}

void JBUAChoosePlainKernel(JBUAOperator *op, const char why[])
{
  const char *obstacle = why ? why : FindObstacle(op);

  op->packing.in_use = op->ordering.in_use = PETSC_FALSE;
  op->packing.why                          = obstacle ? obstacle : "the solve was too short for packing to pay";
}

void JBUAReportPackedKernel(JBUAOperator *op, const char why[])
{
  if (!op->packing.filled) return;
  op->packing.in_use = PETSC_TRUE;
  op->packing.why    = why;
}

void JBUAOrderForBatch(JBUAOperator *op)
{
  op->packing.batched = PETSC_TRUE;
}

/* Before new values are packed. What was found of the pattern, and its layout, stay only if every index and M's nodes are the same. */
static PetscErrorCode InspectPattern(JBUAOperator *op)
{
  const uint64_t before = op->packing.pattern;
  PetscBool      ascending, whole = PETSC_TRUE;
  int            found[2]; /* a change, and disorder */
  Mat            A;

  PetscFunctionBegin;
  op->packing.inspected = PETSC_TRUE;
  op->packing.obstacle  = "the packed kernel needs an SBAIJ matrix to have no zero on its diagonal";
  PetscCall(JBUAGetEntries(op, &A));
  if (!A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACsrPattern(A, &op->packing.pattern, &ascending));
  found[0] = op->packing.pattern != before || op->facts.node != op->packing.node;
  found[1] = !ascending;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  PetscCall(JBUAPackedObstacle(A, &op->packing.obstacle));
  if (found[1]) op->packing.obstacle = "the packed kernel needs each row's columns in ascending order";
  if (found[0]) {
    PetscCall(MatDestroy(&op->packing.mat));
    op->packing.node      = op->facts.node;
    op->packing.sweeps    = 0;
    op->packing.scattered = PETSC_FALSE;
    if (!op->packing.obstacle) PetscCall(JBUAIsScattered(A, &op->packing.scattered));
    if (!op->packing.obstacle && op->facts.node > 1) PetscCall(JBUAHasWholeNodes(A, op->facts.node, &whole));
    op->packing.ragged = (PetscBool)!whole;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pack(JBUAOperator *op, JBUAPackedFormat format)
{
  PetscScalar *mixing;
  Mat          A;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Pack, op->owner, 0, 0, 0));
  PetscCall(JBUAGetScaling(op));
  PetscCall(JBUACreateMixing(op, &mixing));
  PetscCall(JBUAGetEntries(op, &A));
  if (op->packing.ragged) PetscCall(JBUAFillBlocks(A, op->facts.node, &A));

  const JBUAScaling scaling = {op->dinv, op->facts.node, mixing};

  if (op->packing.mat) PetscCall(JBUAPackedRefill(A, scaling, &op->packing.mat));
  if (!op->packing.mat) PetscCall(JBUAPackedCreate(A, scaling, format, &op->packing.mat));
  if (op->packing.ragged) PetscCall(MatDestroy(&A));
  PetscCall(PetscFree(mixing));
  PetscCall(PetscLogEventEnd(JBUA_Pack, op->owner, 0, 0, 0));
  op->packing.format = format;
  op->packing.filled = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* foreseen is the number of sweeps that are certain to run, or −1. */
static PetscErrorCode Choose(JBUAOperator *op, PetscBool single, PetscReal foreseen)
{
  const PetscBool  requested = (PetscBool)(op->settings.kernel == KSP_JBUA_KERNEL_PACKED);
  const PetscBool  pays      = (PetscBool)(requested || foreseen >= 0 || op->packing.plain_products >= products_to_pay);
  const char      *obstacle  = FindObstacle(op);
  JBUAPackedFormat format    = {op->settings.simd, single, JBUA_ORDER_GIVEN, (PetscBool)(single || op->settings.sweeps_only)};

  PetscFunctionBegin;
  op->packing.in_use = op->ordering.in_use = PETSC_FALSE;
  if (pays && !obstacle && !op->packing.inspected) {
    PetscCall(InspectPattern(op));
    obstacle = op->packing.obstacle;
  }
  if (obstacle) op->packing.why = obstacle;
  if (obstacle || !op->packing.inspected) PetscFunctionReturn(PETSC_SUCCESS);

  if (foreseen >= 0 && (PetscReal)op->packing.sweeps + foreseen >= sweeps_to_reorder)
    format.reorder = op->packing.batched ? JBUA_ORDER_FOR_BATCH : op->packing.scattered ? JBUA_ORDER_IF_SCATTERED : JBUA_ORDER_GIVEN;
  if (foreseen >= 0 && op->packing.mat) format.reorder = PetscMax(format.reorder, op->packing.format.reorder);
  if (format.single != op->packing.format.single || format.reorder != op->packing.format.reorder) {
    PetscCall(MatDestroy(&op->packing.mat));
    op->packing.filled = PETSC_FALSE;
  }
  if (!op->packing.filled && pays) PetscCall(Pack(op, format));
  op->packing.in_use = op->packing.filled;
  if (op->packing.in_use)
    op->packing.why = requested ? "as requested" : "a sparse matrix with Jacobi, used often enough for packing to pay";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseKernel(JBUAOperator *op)
{
  return Choose(op, PETSC_FALSE, -1);
}

PetscErrorCode JBUAChooseSweepKernel(JBUAOperator *op, PetscBool single, PetscReal sweeps)
{
  return Choose(op, single, sweeps);
}

void JBUAOutdatePacking(JBUAOperator *op)
{
  op->packing.filled = op->packing.inspected = op->packing.in_use = PETSC_FALSE;
}

PetscErrorCode JBUAViewKernel(const JBUAOperator *op, PetscViewer viewer)
{
  char text[200];

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  kernel: %s (%s)\n", JBUAKernelIsPacked(op) ? "packed" : "plain", op->packing.why));
  if (!JBUAKernelIsPacked(op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(op->packing.in_use ? JBUAPackedDescribe(op->packing.mat, sizeof(text), text)
                               : JBUATrianglesDescribe(JBUATrianglesOf(op), sizeof(text), text));
  PetscCall(PetscViewerASCIIPrintf(viewer, "    on the first rank: %s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
