/* Counting the work of PETSc's own solvers, in a solver's first run alone. Products go through a wrapper, which keeps a jbua inside the
   solver off its packed kernel. Reductions come from PETSc's log, which counts them on one rank too, and reads the clock at every event. */
#include <petsc/private/matimpl.h>
#include "cli/commands/bench/bench.h"

typedef PetscErrorCode MultiplyFn(Mat, Vec, Vec);

static struct {
  Mat           A; /* its duplicates inherit the wrappers */
  MultiplyFn   *multiply, *multiply_transpose;
  PetscInt64    products, reductions_before;
  PetscBool     has_stage;
  PetscLogStage stage;
} count;

static PetscErrorCode Multiply(Mat A, Vec x, Vec y)
{
  count.products += A == count.A;
  return count.multiply(A, x, y);
}

static PetscErrorCode MultiplyTranspose(Mat A, Vec x, Vec y)
{
  count.products += A == count.A;
  return count.multiply_transpose(A, x, y);
}

static PetscErrorCode StartLog(void)
{
  PetscBool users;

  PetscFunctionBegin;
  PetscCall(PetscLogIsActive(&users));
  if (!users) PetscCall(PetscLogDefaultBegin());
  PetscCall(PetscLogStageRegister("Counted runs", &count.stage));
  if (!users) PetscCall(PetscLogStageSetActive(0, PETSC_FALSE));
  count.has_stage = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumLoggedReductions(PetscInt64 *sum)
{
  static const char *const names[] = {"VecNorm",     "VecDot",        "VecTDot",        "VecMDot", "VecMTDot",
                                      "VecDotNorm2", "VecReduceComm", "VecReduceBegin", "VecMax",  "VecMin"};

  PetscFunctionBegin;
  *sum = 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++) {
    PetscLogEvent      event;
    PetscEventPerfInfo info;

    PetscCall(PetscLogEventGetId(names[i], &event));
    if (event < 0) continue;
    PetscCall(PetscLogEventGetPerfInfo(count.stage, event, &info));
    *sum += info.count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CountBegin(Mat A)
{
  PetscFunctionBegin;
  count.A                  = A;
  count.products           = 0;
  count.multiply           = A->ops->mult;
  count.multiply_transpose = A->ops->multtranspose;
  A->ops->mult             = Multiply;
  A->ops->multtranspose    = MultiplyTranspose;
  if (!PetscDefined(USE_LOG)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!count.has_stage) PetscCall(StartLog());
  PetscCall(PetscLogStagePush(count.stage));
  PetscCall(SumLoggedReductions(&count.reductions_before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt64 CountProducts(void)
{
  return count.products;
}

PetscErrorCode CountEnd(Mat A, PetscInt64 *reductions)
{
  PetscFunctionBegin;
  A->ops->mult          = count.multiply;
  A->ops->multtranspose = count.multiply_transpose;
  if (!PetscDefined(USE_LOG)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SumLoggedReductions(reductions));
  *reductions -= count.reductions_before;
  PetscCall(PetscLogStagePop());
  PetscFunctionReturn(PETSC_SUCCESS);
}
