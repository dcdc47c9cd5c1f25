/* Given modes, cut into aggregates: B = P R with P orthonormal on each, by modified Gram-Schmidt. R holds the coarse matrix's modes. */
#include "cycle/coarse/coarseimpl.h"
#include "base/shield.h"

/* A mode that leaves less of itself on an aggregate depends on those before, as the rotation about a line of nodes does. */
#define INDEPENDENT (100 * PETSC_SQRT_MACHINE_EPSILON)

PetscErrorCode JBUAFreeBasis(JBUATransfer *P)
{
  PetscFunctionBegin;
  PetscCall(JBUAPagesFree(P->pages));
  P->pages = (JBUAPages){0};
  P->basis = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The constants come first. */
static PetscErrorCode CopyModes(MatNullSpace given, JBUAOrigin origin, PetscInt rows, JBUATransfer *P)
{
  const Vec *vectors;
  PetscBool  constant;
  PetscInt   count, m = 0;

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(given, &constant, &count, &vectors));
  PetscCall(JBUAFreeBasis(P));
  PetscCall(JBUAPagesAllocate(((size_t)rows * P->width + 1) * sizeof(PetscScalar), &P->pages));
  P->basis = P->pages.memory;
  for (PetscInt i = 0; i < rows && constant; i++) P->basis[(size_t)i * P->width] = 1;
  if (constant) m++;
  for (PetscInt c = 0; origin.added >> c; c++) {
    if (!(origin.added >> c & 1)) continue;
    for (PetscInt i = 0; i < rows; i++) P->basis[(size_t)i * P->width + m] = i % origin.block == c;
    m++;
  }
  for (; m < P->width; m++, vectors++) {
    const PetscScalar *values;

    PetscCall(VecGetArrayRead(*vectors, &values));
    for (PetscInt i = 0; i < rows; i++) P->basis[(size_t)i * P->width + m] = values[i];
    PetscCall(VecRestoreArrayRead(*vectors, &values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of one group's rows. Column m of R goes to R[m][0 .. width − 1]; a dependent mode gets a zero column of P. */
static void Orthonormalise(const JBUATransfer *P, PetscInt count, const PetscInt rows[], PetscInt width, PetscScalar *const R[])
{
  PetscReal removed[JBUA_MAX_WIDTH] = {0};

  for (PetscInt m = 0; m < width; m++) {
    PetscScalar dots[JBUA_MAX_WIDTH] = {0};

    for (PetscInt k = 0; k < count; k++) {
      const PetscScalar *row = P->basis + (size_t)rows[k] * width;

      for (PetscInt later = m; later < width; later++) dots[later] += PetscConj(row[m]) * row[later];
    }

    const PetscReal norm = PetscSqrtReal(PetscRealPart(dots[m])), shrink = norm > INDEPENDENT * removed[m] ? 1 / norm : 0;

    for (PetscInt any = 0; any < width; any++) {
      R[any][m]    = shrink * dots[any];
      removed[any] = PetscHypotReal(removed[any], PetscAbsScalar(R[any][m]));
    }
    for (PetscInt k = 0; k < count; k++) {
      PetscScalar *row = P->basis + (size_t)rows[k] * width;

      row[m] *= shrink;
      for (PetscInt later = m + 1; later < width; later++) row[later] -= R[later][m] * row[m];
    }
  }
}

/* PETSc wants a null space's vectors orthonormal. Those of the host were, but for the rows that are left out. */
PetscErrorCode JBUASpanModes(PetscInt count, Vec modes[], MatNullSpace *space)
{
  PetscInt kept = 0;
  Vec      independent[JBUA_MAX_WIDTH];

  PetscFunctionBegin;
  for (PetscInt m = 0; m < count; m++) {
    PetscScalar dots[JBUA_MAX_WIDTH];
    PetscReal   before, after;

    PetscCall(VecNorm(modes[m], NORM_2, &before));
    for (int pass = 0; pass < 2 && kept; pass++) {
      PetscCall(VecMDot(modes[m], kept, independent, dots));
      for (PetscInt k = 0; k < kept; k++) dots[k] = -dots[k];
      PetscCall(VecMAXPY(modes[m], kept, dots, independent));
    }
    PetscCall(VecNorm(modes[m], NORM_2, &after));
    if (!(after > INDEPENDENT * before)) continue;
    PetscCall(VecScale(modes[m], 1 / after));
    independent[kept++] = modes[m];
  }
  PetscCall(MatNullSpaceCreate(PetscObjectComm((PetscObject)modes[0]), PETSC_FALSE, kept, independent, space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFitBasis(MatNullSpace given, JBUAOrigin origin, JBUAMembers members, JBUATransfer *P, Vec like,
                            MatNullSpace *coarse_modes)
{
  const PetscInt width = P->width;
  PetscScalar   *values[JBUA_MAX_WIDTH];
  Vec            modes[JBUA_MAX_WIDTH] = {NULL};

  PetscFunctionBegin;
  PetscCall(CopyModes(given, origin, members.start[P->groups + 1], P));
  for (PetscInt m = 0; m < width; m++) {
    PetscCall(VecDuplicate(like, modes + m));
    PetscCall(VecGetArrayWrite(modes[m], values + m));
  }
  for (PetscInt g = 0; g < P->groups; g++) {
    PetscScalar *R[JBUA_MAX_WIDTH];

    for (PetscInt m = 0; m < width; m++) R[m] = values[m] + g * width;
    Orthonormalise(P, members.start[g + 1] - members.start[g], members.row + members.start[g], width, R);
  }
  for (PetscInt m = 0; m < width; m++) PetscCall(VecRestoreArrayWrite(modes[m], values + m));
  if (coarse_modes) PetscCall(JBUASpanModes(width, modes, coarse_modes));
  for (PetscInt m = 0; m < width; m++) PetscCall(VecDestroy(modes + m));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseGetBasis(JBUACoarse *coarse, const JBUAOperator *op)
{
  JBUAMembers members;
  PetscInt    rows;

  PetscFunctionBegin;
  if (coarse->P.basis || !coarse->origin.given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetLocalSize(op->A, &rows, NULL));
  PetscCall(JBUAMembersCreate(&coarse->P, rows, &members));
  PetscCall(JBUAFitBasis(op->modes, coarse->origin, members, &coarse->P, coarse->rhs, NULL));
  PetscCall(JBUAMembersDestroy(&members));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateBatch(JBUACoarse *coarse, int32_t columns)
{
  PetscFunctionBegin;
  PetscCall(MatCreateDense(PetscObjectComm((PetscObject)coarse->rhs), coarse->P.groups * coarse->P.width, PETSC_DECIDE, coarse->size,
                           columns, NULL, &coarse->batch_rhs));
  PetscCall(MatAssemblyBegin(coarse->batch_rhs, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(coarse->batch_rhs, MAT_FINAL_ASSEMBLY));
  PetscCall(MatDuplicate(coarse->batch_rhs, MAT_DO_NOT_COPY_VALUES, &coarse->batch_solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The copy of the basis takes the place of the original. */
PetscErrorCode JBUACoarsePack(JBUACoarse *coarse, const JBUAOperator *op, int32_t columns)
{
  PetscObjectId packed;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)op->packing.mat, &packed));
  if (columns > 1 && !coarse->batch_rhs) JBUACallUnviewed(CreateBatch(coarse, columns));
  if (packed == coarse->packed.packed && columns <= coarse->packed.columns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACoarseGetBasis(coarse, op));
  PetscCall(JBUAPackTransfer(op->packing.mat, &coarse->P, op->facts.usual_dinv, columns, &coarse->packed));
  PetscCall(JBUAFreeBasis(&coarse->P));
  PetscFunctionReturn(PETSC_SUCCESS);
}
