/* All work on a block of rows is done while the wavefront has it in cache, so that a half cycle reads the matrix once.
   The arrays of z and its image serve as the iterates, which hold y = D z in the unit of r. */
#include "kernel/simd/floats.h"
#include "kernel/sweeps/fused.h"
#include "kernel/sweeps/passes.h"

typedef struct {
  const JBUAFused          *fused;
  const JBUAPackedTransfer *P;
  const JBUARowKernels     *kernels;
  int32_t                   columns;
  const float              *dinv;
  float                    *z;
} Context;

static float *At(const Context *c, void *array, int32_t row)
{
  return (float *)array + (size_t)row * c->columns;
}

static int32_t BlockEnd(int32_t first, int32_t last)
{
  return PetscMin(first + BLOCK_ROWS, last);
}

/* The first sweep, which from zero needs no product. */
static void Load(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;
  float          omega[JBUA_BATCH];

  for (int k = 0; k < JBUA_BATCH; k++) omega[k] = (float)PetscRealPart(c->fused->sweeps[0].omega);
  for (; first < last; first += BLOCK_ROWS) {
    const int32_t size = (BlockEnd(first, last) - first) * c->columns;

    p->single_kernels->scale(size, omega, At(c, y.rhs, first), At(c, y.current, first));
    if (c->fused->count > 1) memset(At(c, y.previous, first), 0, (size_t)size * sizeof(float));
  }
}

static void Restrict(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  (void)p;
  for (; first < last; first += BLOCK_ROWS) c->kernels->restrict_rows(c->P, first, BlockEnd(first, last), y);
}

static void Prolong(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  for (; first < last; first += BLOCK_ROWS) {
    if (p->mixing) c->kernels->mix(p, first, BlockEnd(first, last), p->mixing, y.current);
    c->kernels->prolong_rows(c->P, first, BlockEnd(first, last), c->dinv, y.current);
    if (p->mixing) c->kernels->mix(p, first, BlockEnd(first, last), p->unmixing, y.current);
  }
}

static void LoadAndProlong(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  for (; first < last; first += BLOCK_ROWS) {
    Load(p, first, BlockEnd(first, last), y, context);
    Prolong(p, first, BlockEnd(first, last), y, context);
  }
}

/* z = D⁻¹ y, where y may be z. */
static void Unscale(const JBUAPacked *p, const Context *c, int32_t first, int32_t last, void *y)
{
  if (p->mixing && y != c->z) memcpy(At(c, c->z, first), At(c, y, first), (size_t)(last - first) * c->columns * sizeof(float));
  if (p->mixing) c->kernels->mix(p, first, last, p->mixing, c->z);
  c->kernels->multiply(last - first, c->dinv + first, At(c, p->mixing ? c->z : y, first), At(c, c->z, first));
}

/* The probe becomes the image. Its neighbours have yet to read the iterate that was probed, so z must wait, unless that iterate is r. */
static void Store(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  for (; first < last; first += BLOCK_ROWS) {
    p->single_kernels->take_image((BlockEnd(first, last) - first) * c->columns, At(c, y.rhs, first), At(c, y.previous, first),
                                  At(c, y.current, first));
    if (!c->fused->count) Unscale(p, c, first, BlockEnd(first, last), y.rhs);
  }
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
  PetscCall(MatShellGetContext(fused->packed, &p));
  PetscCall(JBUAEditSingle(fused->z, &z));
  PetscCall(JBUAEditSingle(fused->image, &image));

  const Context      c = {fused, P, JBUARowKernelsFor(p->single_kernels, r->columns), r->columns, dinv->values, z->values};
  const JBUAIterates y = JBUAAfterSweeps((JBUAIterates){r->values, before ? z->values : r->values, image->values}, to_come);

  PetscCall(JBUARunSweeps(fused->packed,
                          &(JBUARun){count, loaded ? fused->sweeps + 1 : fused->sweeps, PETSC_TRUE, before, after, &c, y, r->columns}));
  if (after != Store) PetscFunctionReturn(PETSC_SUCCESS);
  mode = JBUARelaxFloats(PETSC_TRUE);
  for (int32_t b = 0; b < p->blocks && before; b++) Unscale(p, &c, JBUABlockStart(p, b), JBUABlockStart(p, b + 1), z->values);
  JBUARestoreFloats(mode);
  for (int32_t k = 0; k < r->columns; k++) image->unit[k] = r->unit[k], z->unit[k] = r->unit[k] * *dinv->unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFusedSweeps(const JBUAFused *fused)
{
  return Run(fused, NULL, fused->count ? Load : NULL, Store);
}

/* coarse −= ω Pᵀ W (the entries in other ranks' columns) ghosts */
static void RestrictGhosts(const JBUAPacked *p, const JBUAPackedTransfer *P, int32_t columns, double omega)
{
  const JBUAHalo *halo   = &p->halo;
  const float    *ghosts = halo->ghosts;

  for (int32_t i = 0; i < halo->by_block[p->blocks]; i++) {
    const size_t row = (size_t)halo->row[i];

    for (int32_t c = 0; c < columns; c++) {
      double sum = 0;

      for (int32_t k = halo->start[i]; k < halo->start[i + 1]; k++) sum += halo->value[k] * ghosts[(size_t)halo->column[k] * columns + c];
      sum *= P->weight ? omega * P->weight[row] : omega;
      for (int32_t m = 0; m < P->width; m++)
        P->coarse[((size_t)P->group[row] * P->stride + m) * columns + c] -= (float)(P->basis ? sum * P->basis[row * P->width + m] : sum);
    }
  }
}

static PetscErrorCode TakeShortcut(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut)
{
  const JBUASingle *r = JBUAGetSingle(fused->r);
  JBUAPacked       *p;
  unsigned          mode;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(fused->packed, &p));
  PetscCall(JBUAHaloSend(p, r->columns, r->values));
  mode = JBUARelaxFloats(PETSC_TRUE);
  JBUARowKernelsFor(p->single_kernels, r->columns)->take_shortcut(P, shortcut->rows, r->values);
  JBUARestoreFloats(mode);
  PetscCall(JBUAHaloReceive(p, r->columns, r->values));
  if (p->halo.sf) RestrictGhosts(p, P, r->columns, shortcut->omega);
  PetscCall(PetscLogFlops(2.0 * r->columns * (double)shortcut->arena.used / sizeof(float) * P->width / (P->width + 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClearCoarse(const JBUAPackedTransfer *P, int32_t columns)
{
  return PetscArrayzero(P->coarse, (size_t)(P->groups + 1) * P->stride * columns);
}

PetscErrorCode JBUAFusedDown(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut, PetscScalar coarse[])
{
  const JBUASingle *r = JBUAGetSingle(fused->r);

  PetscFunctionBegin;
  PetscCall(ClearCoarse(P, r->columns));
  PetscCall(shortcut ? TakeShortcut(fused, P, shortcut) : Run(fused, P, Load, Restrict));
  for (size_t c = 0; c < (size_t)r->columns; c++) {
    const double unit = r->unit[c] * P->weight_unit;

    for (size_t m = 0; m < (size_t)P->width; m++)
      for (size_t g = 0; g < (size_t)P->groups; g++)
        coarse[(c * P->groups + g) * P->width + m] = (PetscReal)(unit * P->coarse[(g * P->stride + m) * r->columns + c]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFusedUp(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut, const PetscScalar coarse[])
{
  const JBUASingle *r = JBUAGetSingle(fused->r);

  PetscFunctionBegin;
  PetscCall(ClearCoarse(P, r->columns));
  for (size_t c = 0; c < (size_t)r->columns; c++) {
    const double shrink = r->unit[c] != 0 ? 1 / (r->unit[c] * *JBUAGetSingle(fused->dinv)->unit) : 0;

    for (size_t m = 0; m < (size_t)P->width; m++)
      for (size_t g = 0; g < (size_t)P->groups; g++)
        P->coarse[(g * P->stride + m) * r->columns + c] = (float)(shrink * PetscRealPart(coarse[(c * P->groups + g) * P->width + m]));
  }
  PetscCall(Run(fused, P, shortcut ? LoadAndProlong : Prolong, Store));
  PetscFunctionReturn(PETSC_SUCCESS);
}
