/* Looks at the matrix and the preconditioner whenever they have changed. That cannot be left to the KSP's set-up, which runs before
   the PC's, and not again when values change in place. */
#include <petsc/private/pcimpl.h>
#include "system/system.h"

/* Single precision ends near 1e-38, and a residual must fit with its seven digits to spare. */
static const PetscReal single_range = 1e24;

static PetscErrorCode GetOperators(PC pc, JBUAOperators *operators)
{
  PetscFunctionBegin;
  PetscCall(PetscMemzero(operators, sizeof(*operators)));
  PetscCall(PetscObjectGetId((PetscObject)pc->mat, &operators->A));
  PetscCall(PetscObjectGetId((PetscObject)pc->pmat, &operators->P));
  PetscCall(PetscObjectGetId((PetscObject)pc, &operators->pc));
  PetscCall(MatGetNonzeroState(pc->mat, &operators->pattern));
  PetscCall(PetscObjectStateGet((PetscObject)pc->mat, &operators->values));
  operators->pc_values = pc->matstate;
  operators->pc_apply  = pc->ops->apply;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the ranks must agree on, each as a maximum. */
enum {
  PC_FAILED,
  POSITIVE,
  NEGATIVE,
  LARGEST,
  MINUS_SMALLEST,
  MAY_BE_ZERO,
  FACT_COUNT
};

PetscErrorCode JBUAGetScaling(JBUASystem *system)
{
  Vec ones;

  PetscFunctionBegin;
  if (system->dinv) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &system->dinv));
  PetscCall(JBUABorrow(system, &ones));
  PetscCall(VecSet(ones, 1));
  PetscCall(PCApply(system->ksp->pc, ones, system->dinv));
  JBUAReturn(system, &ones);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadScaling(JBUASystem *system, PetscReal facts[])
{
  const PetscScalar *dinv;
  PetscReal          low = PETSC_MAX_REAL, high = -PETSC_MAX_REAL, smallest = PETSC_MAX_REAL, largest = 0;
  PetscInt           size, replaced = 0;

  PetscFunctionBegin;
  PetscCall(JBUAGetScaling(system));
  PetscCall(VecGetLocalSize(system->dinv, &size));
  PetscCall(VecGetArrayRead(system->dinv, &dinv));
  for (PetscInt i = 0; i < size; i++) {
    const PetscReal magnitude = PetscAbsScalar(dinv[i]);

    low      = PetscMin(low, PetscRealPart(dinv[i]));
    high     = PetscMax(high, PetscRealPart(dinv[i]));
    smallest = PetscMin(smallest, magnitude);
    largest  = PetscMax(largest, magnitude);
    replaced += dinv[i] == (PetscScalar)1; /* PCJACOBI turns a zero into 1, or its inverse into 0 */
  }
  PetscCall(VecRestoreArrayRead(system->dinv, &dinv));
  JBUAReturn(system, &system->dinv); /* a short solve never needs it again */
  facts[POSITIVE]       = high > 0;
  facts[NEGATIVE]       = low < 0;
  facts[LARGEST]        = largest;
  facts[MINUS_SMALLEST] = -smallest;
  facts[MAY_BE_ZERO]    = replaced > 0 || smallest == 0 || largest > PETSC_MAX_REAL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindZeroDiagonal(JBUASystem *system)
{
  const PetscScalar *values;
  PetscInt           start, end, size, row;
  Vec                diagonal;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &diagonal));
  PetscCall(MatGetDiagonal(system->ksp->pc->pmat, diagonal));
  PetscCall(VecGetSize(diagonal, &size));
  PetscCall(VecGetOwnershipRange(diagonal, &start, &end));
  PetscCall(VecGetArrayRead(diagonal, &values));
  for (row = start; row < end && values[row - start] != (PetscScalar)0;) row++;
  PetscCall(VecRestoreArrayRead(diagonal, &values));
  JBUAReturn(system, &diagonal);
  if (row == end) row = size;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &row, 1, MPIU_INT, MPI_MIN, PetscObjectComm((PetscObject)system->ksp)));
  system->reductions++;
  if (row < size) system->zero_diagonal = row;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyse(JBUASystem *system)
{
  PC           pc                = system->ksp->pc;
  PetscReal    facts[FACT_COUNT] = {[PC_FAILED] = pc->failedreason != PC_NOERROR};
  PCJacobiType scaling           = PC_JACOBI_ROWMAX;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJACOBI, &system->jacobi));
  if (system->jacobi) {
    PetscCall(PCJacobiGetType(pc, &scaling));
    PetscCall(ReadScaling(system, facts));
  }
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, facts, FACT_COUNT, MPIU_REAL, MPIU_MAX, PetscObjectComm((PetscObject)pc)));
  system->reductions++;
  system->pc_failed     = (PetscBool)(facts[PC_FAILED] > 0);
  system->mixed_signs   = (PetscBool)(facts[POSITIVE] > 0 && facts[NEGATIVE] > 0);
  system->wide_range    = (PetscBool)(facts[LARGEST] / single_range > -facts[MINUS_SMALLEST]);
  system->singular_pc   = (PetscBool)(system->jacobi && facts[MINUS_SMALLEST] == 0);
  system->zero_diagonal = -1;
  if ((scaling == PC_JACOBI_DIAGONAL && facts[MAY_BE_ZERO] > 0) || system->settings->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL)
    PetscCall(FindZeroDiagonal(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASystemBegin(JBUASystem *system)
{
  JBUAOperators now;
  PetscBool     same;

  PetscFunctionBegin;
  JBUAReturnAll(system);
  system->sweeps = system->products = system->reductions = 0;
  system->verdict                                        = KSP_CONVERGED_ITERATING;
  system->diagnosis[0]                                   = '\0';
  system->use_packed                                     = PETSC_FALSE;
  system->why                                            = "the solve was too short for packing to pay";

  PetscCall(PCGetOperators(system->ksp->pc, &system->A, NULL));
  PetscCall(MatGetNullSpace(system->A, &system->null_space));
  PetscCall(GetOperators(system->ksp->pc, &now));
  PetscCall(PetscMemcmp(&now, &system->operators, sizeof(now), &same));
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  if (now.A != system->operators.A || now.pattern != system->operators.pattern) {
    PetscCall(MatDestroy(&system->packed));
    system->obstacle_known = PETSC_FALSE;
    system->packed_sweeps  = 0;
  }
  JBUAReturn(system, &system->dinv);
  system->filled         = PETSC_FALSE;
  system->plain_products = 0;
  system->revision++;
  PetscCall(Analyse(system));
  system->operators = now;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASystemReset(JBUASystem *system)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&system->packed));
  system->dinv = NULL;
  JBUAReturnAll(system);
  PetscCall(JBUAWorkTrim(system));
  *system = (JBUASystem){.ksp = system->ksp, .settings = system->settings, .revision = system->revision, .why = "nothing is solved yet"};
  PetscFunctionReturn(PETSC_SUCCESS);
}
