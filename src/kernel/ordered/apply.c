/* A sweep, and the split system, from substitutions. */
#include "kernel/ordered/trianglesimpl.h"
#include "kernel/simd/floats.h"

/* The array of a Vec of the split system. A standard Vec's stays where it is. */
static PetscErrorCode Read(Vec v, const void **values, double *unit)
{
  const JBUASingle  *single = JBUAGetSingle(v);
  const PetscScalar *array;

  PetscFunctionBegin;
  *unit = single ? *single->unit : 1;
  if (single) *values = single->values;
  else {
    PetscCall(VecGetArrayRead(v, &array));
    *values = array;
    PetscCall(VecRestoreArrayRead(v, &array));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Overwrite(Vec v, double unit, void **values)
{
  JBUASingle  *single;
  PetscScalar *array;

  PetscFunctionBegin;
  if (JBUAGetSingle(v)) {
    PetscCall(JBUAEditSingle(v, &single));
    *single->unit = unit;
    *values       = single->values;
  } else {
    PetscCall(VecGetArrayWrite(v, &array));
    *values = array;
    PetscCall(VecRestoreArrayWrite(v, &array));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An unstable sweep may overflow in either precision. */
static PetscErrorCode Substitute(const JBUATriangles *t, JBUASubstitution pass)
{
  const unsigned mode = JBUARelaxFloats(PETSC_TRUE);

  PetscFunctionBegin;
  t->kernels->ordered->substitute(t, pass);
  JBUARestoreFloats(mode);
  PetscCall(PetscLogFlops(t->entries + t->length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double UnitFor(const JBUATriangles *t, PetscReal unit)
{
  return t->format.single && PetscIsNormalReal(unit) ? (double)unit : 1;
}

/* s = (I + W L)⁻¹ W S_l r / unit */
static PetscErrorCode Forward(const JBUATriangles *t, double omega, double unit, Vec r, void *s)
{
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(r, &values));

  const unsigned mode = JBUARelaxFloats(t->format.single);

  t->kernels->ordered->load(t, omega, 1 / unit, (const double *)values, s);
  JBUARestoreFloats(mode);
  PetscCall(VecRestoreArrayRead(r, &values));
  PetscCall(Substitute(t, (JBUASubstitution){.kind = PASS_FORWARD, .omega = omega, .s = s}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Backward(const JBUATriangles *t, JBUASubstitution pass, double unit, PetscBool add, Vec x)
{
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(Substitute(t, pass));
  PetscCall((add ? VecGetArray : VecGetArrayWrite)(x, &values));
  t->kernels->ordered->store(t, unit, pass.y, add, (double *)values);
  PetscCall((add ? VecRestoreArray : VecRestoreArrayWrite)(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAOrderedSweep(JBUATriangles *t, PetscReal omega, PetscReal unit, Vec r, Vec z)
{
  PetscFunctionBegin;
  PetscCall(Forward(t, omega, UnitFor(t, unit), r, t->work));
  PetscCall(Backward(t, (JBUASubstitution){PASS_SWEEP_BACKWARD, omega, t->work, t->work, NULL}, UnitFor(t, unit), PETSC_FALSE, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASplitResidual(JBUATriangles *t, PetscReal omega, PetscReal unit, Vec r, Vec split)
{
  void *s;

  PetscFunctionBegin;
  PetscCall(Overwrite(split, UnitFor(t, unit), &s));
  PetscCall(Forward(t, omega, UnitFor(t, unit), r, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With v = (I + W U)⁻¹ y, Ã y = v + (I + W L)⁻¹ (y + (W − 2) v + W B v). */
PetscErrorCode JBUASplitMult(JBUATriangles *t, PetscReal omega, Vec y, Vec copy, Vec product)
{
  const void *from;
  void       *v, *to;
  double      unit;

  PetscFunctionBegin;
  PetscCall(Read(y, &from, &unit));
  PetscCall(Overwrite(product, unit, &v));
  if (copy) PetscCall(Overwrite(copy, unit, &to));
  if (copy) PetscCall(PetscMemcpy(to, from, t->length * t->kernels->size));
  if (unit == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Substitute(t, (JBUASubstitution){PASS_BACKWARD, omega, from, v, t->work}));
  PetscCall(JBUABorderExchange(t, omega, v, t->work));
  PetscCall(Substitute(t, (JBUASubstitution){PASS_FORWARD, omega, NULL, v, t->work}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAddSplit(JBUATriangles *t, PetscReal omega, Vec y, Vec x)
{
  const void *from;
  double      unit;

  PetscFunctionBegin;
  PetscCall(Read(y, &from, &unit));
  if (unit != 0) PetscCall(Backward(t, (JBUASubstitution){PASS_BACKWARD, omega, from, t->work, NULL}, unit, PETSC_TRUE, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
