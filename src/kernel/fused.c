/* All work on a block of rows is done while the wavefront has it in cache, so that a half cycle reads the matrix once.
   The arrays of z and its image serve as the iterates, which hold y = D z in the unit of r. */
#include "kernel/floats.h"
#include "kernel/fused.h"
#include "kernel/passes.h"
#include "kernel/single.h"

typedef struct {
  const JBUAFused          *fused;
  const JBUAPackedTransfer *P;
} Context;

/* The first sweep, which from zero needs no product. */
static void Load(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const JBUAFused *fused = ((const Context *)context)->fused;

  p->single_kernels->scale(last - first, (float)PetscRealPart(fused->sweeps[0].omega), (const float *)y.rhs + first,
                           (float *)y.current + first);
  if (fused->count > 1) memset((float *)y.previous + first, 0, (size_t)(last - first) * sizeof(float));
}

static void Restrict(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  for (; first < last; first += BLOCK_ROWS)
    p->single_kernels->restrict_rows(((const Context *)context)->P, first, PetscMin(first + BLOCK_ROWS, last), y);
}

static void Prolong(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c    = context;
  const float   *dinv = JBUAGetSingle(c->fused->dinv)->values;

  for (; first < last; first += BLOCK_ROWS)
    p->single_kernels->prolong_rows(c->P, first, PetscMin(first + BLOCK_ROWS, last), dinv, y.current);
}

static void LoadAndProlong(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  for (; first < last; first += BLOCK_ROWS) {
    Load(p, first, PetscMin(first + BLOCK_ROWS, last), y, context);
    Prolong(p, first, PetscMin(first + BLOCK_ROWS, last), y, context);
  }
}

/* The probe becomes the image. Its neighbours have yet to read the iterate that was probed. */
static void Store(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  (void)context;
  p->single_kernels->take_image(first, last, y);
}

/* The iterates start so that the last of the sweeps to come, this run's and later ones, lands in z. */
static PetscErrorCode Run(const JBUAFused *fused, const JBUAPackedTransfer *P, JBUARowWork *before, JBUARowWork *after)
{
  const JBUASingle *r = JBUAGetSingle(fused->r), *dinv = JBUAGetSingle(fused->dinv);
  const PetscInt    loaded = before == Load ? 1 : 0, count = fused->count - loaded, to_come = count + (after == Store ? 0 : fused->count);
  JBUASingle       *z, *image;
  JBUAPacked       *p;
  unsigned          mode;

  PetscFunctionBegin;
  PetscCall(JBUAEditSingle(fused->z, &z));
  PetscCall(JBUAEditSingle(fused->image, &image));

  const JBUAIterates y = JBUAAfterSweeps((JBUAIterates){r->values, z->values, image->values}, to_come);

  PetscCall(JBUARunSweeps(fused->packed, &(JBUARun){count, fused->sweeps + loaded, PETSC_TRUE, before, after, &(Context){fused, P}, y}));
  if (after != Store) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(fused->packed, &p));
  mode = JBUARelaxFloats(PETSC_TRUE);
  p->single_kernels->multiply(p->rows, dinv->values, z->values, z->values);
  JBUARestoreFloats(mode);
  image->unit = r->unit;
  z->unit     = r->unit * dinv->unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFusedSweeps(const JBUAFused *fused)
{
  return Run(fused, NULL, Load, Store);
}

/* coarse −= ω Pᵀ W (the entries in other ranks' columns) ghosts */
static void RestrictGhosts(const JBUAPacked *p, const JBUAPackedTransfer *P, double omega)
{
  const JBUAHalo *halo   = &p->halo;
  const float    *ghosts = halo->ghosts;

  for (int32_t i = 0; i < halo->by_block[p->blocks]; i++) {
    const size_t row = (size_t)halo->row[i];
    double       sum = 0;

    for (int32_t k = halo->start[i]; k < halo->start[i + 1]; k++) sum += halo->value[k] * ghosts[halo->column[k]];
    sum *= P->weight ? omega * P->weight[row] : omega;
    for (int32_t m = 0; m < P->width; m++)
      P->coarse[P->group[row] * P->stride + m] -= (float)(P->basis ? sum * P->basis[row * P->width + m] : sum);
  }
}

static PetscErrorCode TakeShortcut(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut)
{
  const float *r = JBUAGetSingle(fused->r)->values;
  JBUAPacked  *p;
  unsigned     mode;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(fused->packed, &p));
  PetscCall(JBUAHaloSend(p, r));
  mode = JBUARelaxFloats(PETSC_TRUE);
  p->single_kernels->take_shortcut(P, shortcut->rows, r);
  JBUARestoreFloats(mode);
  PetscCall(JBUAHaloReceive(p, r));
  if (p->halo.sf) RestrictGhosts(p, P, shortcut->omega);
  PetscCall(PetscLogFlops(2.0 * (double)shortcut->arena.used / sizeof(float) * P->width / (P->width + 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFusedDown(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut, Vec coarse)
{
  const double unit = JBUAGetSingle(fused->r)->unit * P->weight_unit;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(P->coarse, (P->groups + 1) * P->stride));
  PetscCall(shortcut ? TakeShortcut(fused, P, shortcut) : Run(fused, P, Load, Restrict));
  PetscCall(VecGetArrayWrite(coarse, &values));
  for (int32_t m = 0; m < P->width; m++)
    for (int32_t g = 0; g < P->groups; g++) values[g * P->width + m] = (PetscReal)(unit * P->coarse[g * P->stride + m]);
  PetscCall(VecRestoreArrayWrite(coarse, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFusedUp(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut, Vec coarse)
{
  const double       shrink = 1 / (JBUAGetSingle(fused->r)->unit * JBUAGetSingle(fused->dinv)->unit);
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(P->coarse, (P->groups + 1) * P->stride));
  PetscCall(VecGetArrayRead(coarse, &values));
  for (int32_t m = 0; m < P->width; m++)
    for (int32_t g = 0; g < P->groups; g++) P->coarse[g * P->stride + m] = (float)(shrink * PetscRealPart(values[g * P->width + m]));
  PetscCall(VecRestoreArrayRead(coarse, &values));
  PetscCall(Run(fused, P, shortcut ? LoadAndProlong : Prolong, Store));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackVector(Mat packed, Vec full, PetscReal unit, Vec single)
{
  const double       shrink = unit > 0 ? 1 / (double)unit : 0;
  const PetscScalar *from;
  JBUASingle        *to;
  JBUAPacked        *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(JBUAEditSingle(single, &to));
  PetscCall(VecGetArrayRead(full, &from));
  to->unit = unit;
  if (p->order) {
    for (int32_t i = 0; i < p->rows; i++) to->values[i] = (float)(shrink * PetscRealPart(from[p->order[i]]));
  } else {
#pragma omp simd
    for (int32_t i = 0; i < p->rows; i++) to->values[i] = (float)(shrink * PetscRealPart(from[i]));
  }
  PetscCall(VecRestoreArrayRead(full, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAUnpackVector(Mat packed, Vec single, InsertMode mode, Vec full)
{
  const JBUASingle *from = JBUAGetSingle(single);
  const double      unit = from->unit;
  PetscScalar      *to;
  JBUAPacked       *p;

  PetscFunctionBegin;
  if (mode == INSERT_VALUES) PetscCall(VecZeroEntries(full));
  if (unit == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(VecGetArray(full, &to));
  if (p->order) {
    for (int32_t i = 0; i < p->rows; i++) to[i] += (PetscReal)(unit * from->values[p->position[i]]);
  } else {
#pragma omp simd
    for (int32_t i = 0; i < p->rows; i++) to[i] += (PetscReal)(unit * from->values[i]);
  }
  PetscCall(VecRestoreArray(full, &to));
  PetscFunctionReturn(PETSC_SUCCESS);
}
