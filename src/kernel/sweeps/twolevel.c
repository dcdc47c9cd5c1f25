/* Each half reads the matrix once. Between them the operator's own iterates hold r and y = D z. */
#include "kernel/sweeps/twolevel.h"
#include "kernel/sweeps/passes.h"

typedef struct {
  const JBUATransfer *P;
  JBUAColumns         columns;
  const double       *from_coarse;
  double             *to_coarse, first_omega;
} Context;

typedef void Transfer(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const Context *c, PetscInt width, size_t lanes);

#define INLINE         static inline __attribute__((always_inline))
#define EACH_MODE(var) _Pragma("GCC unroll 6") for (PetscInt var = 0; (var) < width; (var)++)
#define EACH_LANE(var) _Pragma("GCC unroll 8") for (size_t var = 0; (var) < lanes; (var)++)

/* Blocks take turns, and their rows may be sorted, which hides a stream from the hardware's prefetchers. So a row asks for its place in
   the next block. */
INLINE void PrefetchAhead(const void *array, size_t row_bytes, int32_t row)
{
  __builtin_prefetch((const char *)array + ((size_t)row + BLOCK_ROWS) * row_bytes);
}

static void Load(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c   = context;
  const double  *r   = (const double *)c->columns.r;
  double        *rhs = y.rhs, *current = y.current, *previous = y.previous;

  if (c->columns.count == 1) {
    p->kernels->load(p, first, last, r, NULL, c->first_omega, 1, y);
    return;
  }
  for (int32_t row = first; row < last; row++) {
    for (size_t l = 0, k = (size_t)row * JBUA_BATCH; l < JBUA_BATCH; l++, k++) {
      rhs[k]      = l < (size_t)c->columns.count ? r[l * c->columns.r_stride + JBUAMatrixRow(p, row)] : 0;
      current[k]  = c->first_omega * rhs[k];
      previous[k] = 0;
    }
  }
}

static void Store(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const JBUAColumns columns = ((const Context *)context)->columns;
  const double     *current = y.current;
  double           *z       = (double *)columns.z;

  if (columns.count == 1) {
    p->kernels->store(p, first, last, y.current, 1, z);
    return;
  }
  for (int32_t row = first; row < last; row++) {
    const size_t i = (size_t)JBUAMatrixRow(p, row);

    for (size_t l = 0; l < (size_t)columns.count; l++) z[l * columns.z_stride + i] = current[(size_t)row * JBUA_BATCH + l] * p->dinv[i];
  }
}

/* A width of 0 stands for no basis. */
INLINE void RestrictRows(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const Context *c, PetscInt width, size_t lanes)
{
  const JBUATransfer *P     = c->P;
  const double       *probe = y.current, *probed = y.previous, *basis = (const double *)P->basis;

  for (int32_t row = first; row < last; row++) {
    const size_t i      = (size_t)JBUAMatrixRow(p, row);
    const double weight = P->weight ? P->weight[i] : 1;
    double      *sums   = c->to_coarse + (size_t)P->group[i] * (width ? width : 1) * lanes;
    double       left[JBUA_BATCH];

    PrefetchAhead(P->group, sizeof(PetscInt), row);
    EACH_LANE(l) left[l] = (probe[row * lanes + l] - probed[row * lanes + l]) * weight;
    if (!width) EACH_LANE(l) sums[l] += left[l];
    EACH_MODE(m)
    {
      const double entry = basis[i * width + m];

      EACH_LANE(l) sums[m * lanes + l] += entry * left[l];
    }
  }
}

INLINE void ProlongRows(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const Context *c, PetscInt width, size_t lanes)
{
  const JBUATransfer *P       = c->P;
  const double       *basis   = (const double *)P->basis;
  double             *current = y.current;

  for (int32_t row = first; row < last; row++) {
    const size_t  i        = (size_t)JBUAMatrixRow(p, row);
    const double *values   = c->from_coarse + (size_t)P->group[i] * (width ? width : 1) * lanes;
    const double  diagonal = 1 / p->dinv[i];
    double        sum[JBUA_BATCH];

    PrefetchAhead(P->group, sizeof(PetscInt), row);
    PrefetchAhead(p->dinv, sizeof(double), row);
    PrefetchAhead(y.current, lanes * sizeof(double), row);
    PrefetchAhead(y.previous, lanes * sizeof(double), row);
    PrefetchAhead(y.rhs, lanes * sizeof(double), row);
    EACH_LANE(l) sum[l] = width ? 0 : values[l];
    EACH_MODE(m) EACH_LANE(l) sum[l] += basis[i * width + m] * values[m * lanes + l];
    EACH_LANE(l) current[row * lanes + l] += diagonal * sum[l];
  }
}

/* Compiles the transfer for the usual widths: constants, and rigid bodies. */
INLINE void Specialise(Transfer *transfer, const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const Context *c, size_t lanes)
{
  if (!c->P->basis) transfer(p, first, last, y, c, 0, lanes);
  else if (c->P->width == 6) transfer(p, first, last, y, c, 6, lanes);
  else transfer(p, first, last, y, c, c->P->width, lanes);
}

static void Restrict(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  if (c->columns.count == 1) Specialise(RestrictRows, p, first, last, y, c, 1);
  else Specialise(RestrictRows, p, first, last, y, c, JBUA_BATCH);
}

static void Prolong(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Context *c = context;

  if (c->columns.count == 1) Specialise(ProlongRows, p, first, last, y, c, 1);
  else Specialise(ProlongRows, p, first, last, y, c, JBUA_BATCH);
}

PetscErrorCode JBUAFullDown(Mat packed, PetscInt count, const JBUASweep sweeps[], JBUAColumns columns, const JBUATransfer *P,
                            PetscScalar coarse[])
{
  const Context c = {.P = P, .columns = columns, .to_coarse = (double *)coarse, .first_omega = PetscRealPart(sweeps->omega)};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(coarse, (size_t)(P->groups + 1) * P->width * JBUALanes(columns)));
  PetscCall(JBUARunSweeps(packed, &(JBUARun){count - 1, sweeps + 1, PETSC_TRUE, Load, Restrict, &c, {0}, JBUALanes(columns)}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFullUp(Mat packed, PetscInt count, const JBUASweep sweeps[], JBUAColumns columns, const JBUATransfer *P,
                          const PetscScalar coarse[])
{
  const Context c     = {.P = P, .columns = columns, .from_coarse = (const double *)coarse};
  const int32_t lanes = JBUALanes(columns);
  JBUAPacked   *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(JBUARunSweeps(
      packed, &(JBUARun){count, sweeps, PETSC_FALSE, Prolong, Store, &c, JBUAAfterSweeps(*JBUAOwnIterates(p, lanes), count - 1), lanes}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
