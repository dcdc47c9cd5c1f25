/* Sweeps on the packed operator, from and to PETSc's vectors. */
#include "kernel/sweeps/passes.h"

typedef struct {
  const double *b, *guess; /* NULL for a zero one */
  double       *x;
  double        first_omega, scale;
} Vectors;

static void Load(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Vectors *v = context;

  p->kernels->load(p, first, last, v->b, v->guess, v->first_omega, v->scale, y);
}

static void Store(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context)
{
  const Vectors *v = context;

  p->kernels->store(p, first, last, y.current, v->scale, v->x);
}

PetscErrorCode JBUAPackedSweeps(Mat packed, PetscInt count, const JBUASweep sweeps[], PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  const PetscInt     loaded = zero_guess ? 1 : 0; /* the first sweep from zero needs no product */
  const PetscScalar *rhs;
  PetscScalar       *solution;
  Vectors            v;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(b, &rhs));
  PetscCall(VecGetArray(x, &solution));
  v = (Vectors){(const double *)rhs, zero_guess ? NULL : (const double *)solution, (double *)solution, PetscRealPart(sweeps[0].omega),
                scale};
  PetscCall(JBUARunSweeps(packed, &(JBUARun){count - loaded, sweeps + loaded, PETSC_FALSE, Load, Store, &v, {0}, 1}));
  PetscCall(VecRestoreArray(x, &solution));
  PetscCall(VecRestoreArrayRead(b, &rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}
