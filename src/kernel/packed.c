/* Creates, refills and describes the packed operator, a shell Mat. */
#include "kernel/packedimpl.h"

/* Local indices are 32 bits wide, and padding must fit beside the entries. */
static const PetscLogDouble max_local_entries = 1 << 30;

PetscErrorCode JBUAPackedObstacle(Mat A, const char *obstacle[])
{
  PetscLayout rows, columns;
  PetscBool   congruent;
  MatInfo     info;

  PetscFunctionBegin;
  PetscCall(MatGetLayouts(A, &rows, &columns));
  PetscCall(PetscLayoutCompare(rows, columns, &congruent));
  PetscCall(MatGetInfo(A, MAT_GLOBAL_MAX, &info));
  if (!congruent) *obstacle = "the packed kernel needs rows and columns distributed alike";
  else if (info.nz_used > max_local_entries) *obstacle = "the packed kernel takes at most 2^30 entries a rank";
  else *obstacle = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReleaseScaling(JBUAPacked *p)
{
  PetscFunctionBegin;
  if (p->scaling) PetscCall(VecRestoreArrayRead(p->scaling, (const PetscScalar **)&p->dinv));
  PetscCall(VecDestroy(&p->scaling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The array stays open for as long as the values that were packed with it hold. */
static PetscErrorCode KeepScaling(JBUAPacked *p, Vec dinv)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)dinv));
  PetscCall(ReleaseScaling(p));
  p->scaling = dinv;
  PetscCall(VecGetArrayRead(dinv, (const PetscScalar **)&p->dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_JBUAPacked(Mat packed)
{
  JBUAPacked *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(ReleaseScaling(p));
  PetscCall(JBUAHaloDestroy(&p->halo));
  PetscCall(JBUAArenaFree(&p->arena));
  PetscCall(PetscFree2(p->order, p->position));
  PetscCall(PetscFree(p->plan.tasks));
  PetscCall(PetscFree(p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountFlops(JBUAPacked *p, const JBUACsr *own, const JBUACsr *other)
{
  const PetscLogDouble entries = (PetscLogDouble)(JBUACsrCount(own) + JBUACsrCount(other));

  PetscFunctionBegin;
  p->product_flops = PetscMax(2 * entries - p->rows, 0);
  PetscCall(PetscLogFlops(entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LayOut(JBUAPacked *p, const JBUAFilling *filling, PetscBool unit_diagonal)
{
  PetscFunctionBegin;
  p->unit_diagonal = unit_diagonal;
  PetscCall(JBUAArenaFree(&p->arena));
  p->arena = (JBUAArena){.chunk_size = JBUACsrCount(filling->own) * p->kernels->size + 4096};
  PetscCall(JBUAArenaTake(&p->arena, JBUASliceCount(p) * sizeof(JBUASlice), LINE, &p->slices));
  PetscCall(JBUAArenaTake(&p->arena, p->blocks * sizeof(JBUAPool), LINE, &p->pools));
  PetscCall(JBUAPackSlices(p, filling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Diagonals beat the smallest tiles. */
static PetscErrorCode Arrange(JBUAPacked *p, const JBUACsr *own, JBUAScaling scaling, JBUAPackedFormat format)
{
  PetscBool terms_pay = PETSC_FALSE;

  PetscFunctionBegin;
  p->node   = scaling.node > 1 ? (int32_t)scaling.node : JBUAFindScalarTiles(own).size;
  p->scalar = (PetscBool)(p->node > scaling.node);
  if (p->node == 1) p->node = JBUAFindNodeSize(own);
  p->unit_diagonal = PETSC_TRUE;
  if (format.reorder) PetscCall(JBUAReorder(p, own, format.reorder));
  if ((p->node == 2 && scaling.node == 1 && !p->scalar) || (p->node == 1 && format.any_order)) PetscCall(JBUATermsPay(p, own, &terms_pay));
  if (terms_pay) p->node = 1;
  p->pooled = (PetscBool)(!terms_pay && (p->node > 1 || format.any_order));
  if (p->pooled && p->node == 1) PetscCall(JBUASortByLength(p, own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedCreate(Mat A, JBUAScaling scaling, JBUAPackedFormat format, Mat *packed)
{
  PetscInt    size;
  JBUACsr     own, other;
  JBUAPacked *p;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  PetscCall(PetscNew(&p));
  p->kernels        = JBUAKernelsFor(format.simd, format.single);
  p->vec_kernels    = JBUAVecKernelsFor(format.simd);
  p->single_kernels = JBUASingleKernelsFor(format.simd);
  p->rows           = (int32_t)own.rows;
  p->blocks         = (p->rows + BLOCK_ROWS - 1) / BLOCK_ROWS;
  PetscCall(MatGetSize(A, &size, NULL));
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)A), own.rows, own.rows, size, size, p, packed));
  PetscCall(MatShellSetOperation(*packed, MATOP_DESTROY, (JBUAShellOperation)MatDestroy_JBUAPacked));
  PetscCall(MatShellSetOperation(*packed, MATOP_MULT, (JBUAShellOperation)JBUAPackedMult));
  PetscCall(KeepScaling(p, scaling.dinv));

  const JBUAFilling filling = {&own, (const double *)scaling.mixing, PETSC_TRUE};

  PetscCall(Arrange(p, &own, scaling, format));
  if (!scaling.mixing) PetscCall(LayOut(p, &filling, PETSC_TRUE));
  if (scaling.mixing || !p->unit_diagonal)
    PetscCall(LayOut(p, &filling, PETSC_FALSE)); /* D is not the diagonal of A, which must be stored */
  PetscCall(JBUAPackMixing(p, &filling));
  PetscCall(JBUAHaloCreate(p, A, &other));
  PetscCall(JBUAHaloFill(p, &other, scaling));
  PetscCall(CountFlops(p, &own, &other));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedRefill(Mat A, JBUAScaling scaling, Mat *packed)
{
  PetscBool   unit_diagonal;
  int         outdated;
  JBUACsr     own, other;
  JBUAPacked *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(*packed, &p));
  PetscCall(KeepScaling(p, scaling.dinv));
  PetscCall(JBUACsrGet(A, &own, &other));

  const JBUAFilling filling = {&own, (const double *)scaling.mixing, PETSC_FALSE};

  unit_diagonal = p->unit_diagonal;
  PetscCall(JBUAPackSlices(p, &filling));
  outdated = p->outdated || p->unit_diagonal != unit_diagonal;
  PetscCall(JBUAPackMixing(p, &filling));
  PetscCall(JBUAHaloFill(p, &other, scaling));
  PetscCall(CountFlops(p, &own, &other));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &outdated, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  if (outdated) PetscCall(MatDestroy(packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedGathers(Mat packed, PetscBool *gathers)
{
  JBUAPacked *p;
  int         any;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  any = p->pooled && p->rows;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)packed)));
  *gathers = (PetscBool)any;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of this rank's part. */
PetscErrorCode JBUAPackedDescribe(Mat packed, size_t size, char text[])
{
  int         slices[LAYOUT_COUNT] = {0};
  char        wavefront[48]        = "", layouts[96];
  JBUAPacked *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  for (int32_t s = 0; s < JBUASliceCount(p); s++) slices[p->slices[s].layout]++;
  if (p->plan.tasks) PetscCall(PetscSNPrintf(wavefront, sizeof(wavefront), ", %" PetscInt_FMT " sweeps a pass", p->plan.depth));
  if (p->node > 1)
    PetscCall(PetscSNPrintf(layouts, sizeof(layouts), "%stiles of %d by %d%s", p->scalar ? "scalar " : "", (int)p->node, (int)p->node,
                            p->mixing ? ", with point-block Jacobi folded in" : ""));
  else
    PetscCall(PetscSNPrintf(layouts, sizeof(layouts), "slices by diagonals %d, by windows %d, by gathers %d", slices[LAYOUT_DIAGONALS],
                            slices[LAYOUT_WINDOWS], slices[LAYOUT_POOLED]));
  PetscCall(PetscSNPrintf(text, size, "%s, %.1f MB%s%s; %s", p->kernels->name, (double)p->arena.used / 1e6,
                          p->renumbered ? ", reordered" : "", wavefront, layouts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
