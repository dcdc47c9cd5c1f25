/* Runs a schedule of sweeps on the packed operator, a pass of the wavefront plan at a time. */
#include "kernel/sweeps/passes.h"
#include "kernel/simd/floats.h"

typedef struct {
  const JBUARun *run;
  PetscInt       done, count; /* sweeps before this pass, and of it: stage k runs sweep done + k − 1 */
  JBUAIterates   y;           /* before this pass */
} Pass;

static PetscInt Length(const JBUARun *run)
{
  return run->count + (run->probe ? 1 : 0);
}

static void RunBlocks(const JBUAPacked *p, const Pass *pass, const JBUATask *task)
{
  const int32_t  first = JBUABlockStart(p, task->first), last = JBUABlockStart(p, task->last);
  const PetscInt done = pass->done + task->stage;
  const JBUARun *run  = pass->run;

  if (task->stage > 0) {
    const JBUASweep sweep = done <= run->count ? run->sweeps[done - 1] : (JBUASweep){1, 0};

    (run->columns > 1 ? p->kernels->sweep_batch : p->kernels->sweep)(
        p, first, last, PetscRealPart(sweep.omega), PetscRealPart(sweep.momentum), JBUAAfterSweeps(pass->y, task->stage - 1));
  } else if (done == 0 && run->before) run->before(p, first, last, pass->y, run->context);
  if (done == Length(run)) run->after(p, first, last, JBUAAfterSweeps(pass->y, task->stage), run->context);
}

static PetscErrorCode RunPass(const JBUAPacked *p, const Pass *pass)
{
  PetscFunctionBegin;
  for (const JBUATask *task = p->plan.tasks; task < p->plan.tasks + p->plan.count; task++) {
    if (task->stage > pass->count) continue;
    if (task->kind == TASK_RUN) RunBlocks(p, pass, task);
    else if (task->kind == TASK_SEND) PetscCall(JBUAHaloSend(p, pass->run->columns, JBUAAfterSweeps(pass->y, task->stage - 1).current));
    else PetscCall(JBUAHaloReceive(p, pass->run->columns, JBUAAfterSweeps(pass->y, task->stage - 1).current));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateIterates(JBUAPacked *p, int32_t columns, JBUAIterates *y)
{
  /* Whole slices, and an offset that keeps the three arrays out of each other's cache sets. */
  const size_t bytes = (size_t)JBUASliceCount(p) * LANES * columns * p->kernels->size + 5 * LINE;
  char        *memory;

  PetscFunctionBegin;
  p->arena.chunk_size = 0;
  PetscCall(JBUAArenaTake(&p->arena, 3 * bytes, LINE, &memory));
  PetscCall(PetscMemzero(memory, 3 * bytes));
  *y = (JBUAIterates){memory, memory + bytes, memory + 2 * bytes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARunSweeps(Mat packed, const JBUARun *run)
{
  const PetscInt length = Length(run);
  Pass           pass   = {.run = run, .y = run->iterates};
  JBUAPacked    *p;
  JBUAIterates  *own;
  PetscErrorCode error = PETSC_SUCCESS;
  unsigned       mode;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  if (!p->plan.tasks) PetscCall(JBUAPlanCreate(PetscObjectComm((PetscObject)packed), p));
  own = JBUAOwnIterates(p, run->columns);
  if (!pass.y.rhs && !own->rhs) PetscCall(CreateIterates(p, run->columns, own));
  if (!pass.y.rhs) pass.y = *own;
  PetscCall(PetscLogFlops(run->columns * (length * (p->product_flops + 6.0 * p->rows) + 4.0 * p->rows)));
  mode = JBUARelaxFloats((PetscBool)(p->kernels->size == sizeof(float)));
  for (PetscInt passes = PetscMax((length + p->plan.depth - 1) / p->plan.depth, 1); passes > 0 && !error; passes--) {
    pass.count = (length - pass.done) / passes;
    error      = RunPass(p, &pass);
    pass.done += pass.count;
    pass.y = JBUAAfterSweeps(pass.y, pass.count);
  }
  JBUARestoreFloats(mode);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
