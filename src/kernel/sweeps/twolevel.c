/* The halves of a two-level cycle in full precision, from and to PETSc's vectors. Each reads the matrix once. Between them the operator's
   own iterates hold r and y = D z. */
#include "kernel/sweeps/fused.h"
#include "kernel/sweeps/passes.h"

typedef struct {
  const JBUATransfer *P;
  const double       *r, *from_coarse;
  double             *z, *to_coarse, first_omega;
} Context;

#define INLINE         static inline __attribute__((always_inline))
#define EACH_MODE(var) _Pragma("GCC unroll 6") for (PetscInt var = 0; (var) < width; (var)++)

static void Load(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  p->kernels->load(p, first, last, c->r, NULL, c->first_omega, 1, y);
}

/* A width of 0 stands for no basis. */
INLINE void RestrictRows(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const Context *c, PetscInt width)
{
  const JBUATransfer *P     = c->P;
  const double       *probe = y.current, *probed = y.previous, *basis = (const double *)P->basis;

  for (int32_t row = first; row < last; row++) {
    const size_t i    = (size_t)JBUAMatrixRow(p, row);
    const double left = (probe[row] - probed[row]) * (P->weight ? P->weight[i] : 1);
    double      *sums = c->to_coarse + (size_t)P->group[i] * (width ? width : 1);

    if (!width) *sums += left;
    EACH_MODE(m) sums[m] += basis[i * width + m] * left;
  }
}

INLINE void ProlongRows(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const Context *c, PetscInt width)
{
  const JBUATransfer *P       = c->P;
  const double       *basis   = (const double *)P->basis;
  double             *current = y.current;

  for (int32_t row = first; row < last; row++) {
    const size_t  i      = (size_t)JBUAMatrixRow(p, row);
    const double *values = c->from_coarse + (size_t)P->group[i] * (width ? width : 1);
    double        sum    = width ? 0 : *values;

    EACH_MODE(m) sum += basis[i * width + m] * values[m];
    current[row] += sum / p->dinv[i];
  }
}

static void Restrict(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  if (!c->P->basis) RestrictRows(p, first, last, y, c, 0);
  else if (c->P->width == 6) RestrictRows(p, first, last, y, c, 6); /* rigid bodies */
  else RestrictRows(p, first, last, y, c, c->P->width);
}

static void Prolong(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  if (!c->P->basis) ProlongRows(p, first, last, y, c, 0);
  else if (c->P->width == 6) ProlongRows(p, first, last, y, c, 6);
  else ProlongRows(p, first, last, y, c, c->P->width);
}

static void Store(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  p->kernels->store(p, first, last, y.current, 1, ((const Context *)context)->z);
}

PetscErrorCode JBUAFullDown(const JBUAFused *fused, const JBUATransfer *P, PetscScalar coarse[])
{
  Context c = {.P = P, .to_coarse = (double *)coarse, .first_omega = PetscRealPart(fused->sweeps->omega)};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(coarse, (size_t)(P->groups + 1) * P->width));
  PetscCall(VecGetArrayRead(fused->r, (const PetscScalar **)&c.r));
  PetscCall(JBUARunSweeps(fused->packed, &(JBUARun){fused->count - 1, fused->sweeps + 1, PETSC_TRUE, Load, Restrict, &c, {0}, 1}));
  PetscCall(VecRestoreArrayRead(fused->r, (const PetscScalar **)&c.r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFullUp(const JBUAFused *fused, const JBUATransfer *P, const PetscScalar coarse[])
{
  Context     c = {.P = P, .from_coarse = (const double *)coarse};
  JBUAPacked *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(fused->packed, &p));
  PetscCall(VecGetArrayWrite(fused->z, (PetscScalar **)&c.z));
  PetscCall(JBUARunSweeps(fused->packed, &(JBUARun){fused->count, fused->sweeps, PETSC_FALSE, Prolong, Store, &c,
                                                    JBUAAfterSweeps(p->iterates, fused->count - 1), 1}));
  PetscCall(VecRestoreArrayWrite(fused->z, (PetscScalar **)&c.z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
