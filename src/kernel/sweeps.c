/* Runs a schedule of sweeps on the packed operator, a pass of the wavefront plan at a time. */
#include "kernel/packedimpl.h"
#if defined(__x86_64__)
  #include <xmmintrin.h>
#endif

typedef struct {
  const JBUASweep *sweeps; /* of this pass: stage k runs sweeps[k − 1] */
  PetscInt         count;
  const double    *b, *guess; /* b is NULL after the first pass, and guess for a zero one */
  double          *x;         /* NULL before the last pass */
  double           first_omega, scale;
} Pass;

/* Single-precision sweeps flush denormal numbers, which a point source breeds and which are slow. They also mask traps: selection
   drops a mutant that overflows. Returns the mode to restore. */
static unsigned RelaxFloatingPoint(const JBUAPacked *p)
{
#if defined(__x86_64__)
  const unsigned mode = _mm_getcsr(), denormals_are_zero = 0x40;

  if (p->kernels->size == sizeof(float)) _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | denormals_are_zero | _MM_MASK_MASK);
  return mode;
#else
  (void)p;
  return 0;
#endif
}

static void RestoreFloatingPoint(unsigned mode)
{
#if defined(__x86_64__)
  _mm_setcsr(mode);
#else
  (void)mode;
#endif
}

/* Each sweep overwrites the iterate before the last, so the two arrays take turns. */
static JBUAIterates After(JBUAIterates y, PetscInt sweeps)
{
  return sweeps % 2 ? (JBUAIterates){y.rhs, y.previous, y.current} : y;
}

static void RunBlocks(const JBUAPacked *p, const Pass *pass, const JBUATask *task)
{
  const int32_t first = JBUABlockStart(p, task->first), last = JBUABlockStart(p, task->last);

  if (task->stage > 0) {
    const JBUASweep *sweep = pass->sweeps + task->stage - 1;

    p->kernels->sweep(p, first, last, PetscRealPart(sweep->omega), PetscRealPart(sweep->momentum), After(p->iterates, task->stage - 1));
  } else if (pass->b) p->kernels->load(p, first, last, pass->b, pass->guess, pass->first_omega, pass->scale, p->iterates);
  if (pass->x && task->stage == pass->count)
    p->kernels->store(p, first, last, After(p->iterates, task->stage).current, pass->scale, pass->x);
}

static PetscErrorCode RunPass(JBUAPacked *p, const Pass *pass)
{
  PetscFunctionBegin;
  for (const JBUATask *task = p->plan.tasks; task < p->plan.tasks + p->plan.count; task++) {
    if (task->stage > pass->count) continue;
    if (task->kind == TASK_RUN) RunBlocks(p, pass, task);
    else if (task->kind == TASK_SEND) PetscCall(JBUAHaloSend(p, After(p->iterates, task->stage - 1).current));
    else PetscCall(JBUAHaloReceive(p, After(p->iterates, task->stage - 1).current));
  }
  p->iterates = After(p->iterates, pass->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(MPI_Comm comm, JBUAPacked *p)
{
  /* Whole slices, and an offset that keeps the three arrays out of each other's cache sets. */
  const size_t bytes = (size_t)JBUASliceCount(p) * LANES * p->kernels->size + 5 * LINE;
  char        *memory;

  PetscFunctionBegin;
  PetscCall(JBUAPlanCreate(comm, p));
  p->arena.chunk_size = 0;
  PetscCall(JBUAArenaTake(&p->arena, 3 * bytes, LINE, &memory));
  PetscCall(PetscMemzero(memory, 3 * bytes));
  p->iterates = (JBUAIterates){memory, memory + bytes, memory + 2 * bytes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedSweeps(Mat packed, PetscInt count, const JBUASweep sweeps[], PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  const PetscScalar *rhs;
  PetscScalar       *solution;
  PetscInt           left = zero_guess ? count - 1 : count;
  JBUAPacked        *p;
  Pass               pass;
  unsigned           mode;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  if (!p->plan.tasks) PetscCall(Prepare(PetscObjectComm((PetscObject)packed), p));
  PetscCall(PetscLogFlops(left * (p->product_flops + 6.0 * p->rows) + 4.0 * p->rows));
  PetscCall(VecGetArrayRead(b, &rhs));
  PetscCall(VecGetArray(x, &solution));
  pass = (Pass){.sweeps      = sweeps + (count - left),
                .b           = (const double *)rhs,
                .guess       = zero_guess ? NULL : (const double *)solution,
                .first_omega = PetscRealPart(sweeps[0].omega),
                .scale       = scale};
  mode = RelaxFloatingPoint(p);
  for (PetscInt passes = PetscMax((left + p->plan.depth - 1) / p->plan.depth, 1); passes > 0; passes--) {
    pass.count = left / passes;
    if (passes == 1) pass.x = (double *)solution;
    PetscCall(RunPass(p, &pass));
    left -= pass.count;
    pass.sweeps += pass.count;
    pass.b = NULL;
  }
  RestoreFloatingPoint(mode);
  PetscCall(VecRestoreArray(x, &solution));
  PetscCall(VecRestoreArrayRead(b, &rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}
