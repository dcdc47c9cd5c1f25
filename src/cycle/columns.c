/* The two-level cycle in full precision, fused into two passes over the matrix, which several columns can share. */
#include "cycle/cycle.h"

/* The residual between the halves must be one in full precision, and need no projection. */
PetscBool JBUACycleTakesColumns(const JBUACycle *cycle, const JBUAOperator *op)
{
  return (PetscBool)(cycle->two_level && !cycle->coarse.prolongator && JBUARelaxationOf(op)->full_down && !op->packing.format.single &&
                     op->facts.pointwise && op->projection == JBUA_PROJECT_NOTHING);
}

PetscErrorCode JBUACycleApplyToColumns(JBUACycle *cycle, JBUAOperator *op, JBUAColumns columns)
{
  const JBUARelaxationOps *relaxation = JBUARelaxationOf(op);
  JBUACoarse              *coarse     = &cycle->coarse;
  const size_t             lanes = (size_t)JBUALanes(columns), left_out = (size_t)coarse->P.groups * coarse->P.width * lanes;
  PetscScalar             *rows;

  PetscFunctionBegin;
  PetscCall(JBUACoarseGetBasis(coarse, op));
  PetscCall(PetscMalloc1(left_out + coarse->P.width * lanes, &rows));
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(relaxation->full_down(op, &cycle->schedule, columns, &coarse->P, rows));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, op->owner, 0, 0, 0));
  for (PetscInt c = 0; c < columns.count; c++) PetscCall(JBUACoarseSolveInPlace(coarse, op, cycle->factor, lanes, rows + c));
  PetscCall(PetscArrayzero(rows + left_out, coarse->P.width * lanes));
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(relaxation->full_up(op, &cycle->schedule, columns, &coarse->P, rows));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
