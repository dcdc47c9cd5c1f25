/* The life of a PC of type jbua. */
#include "pc/pcjbuaimpl.h"

static PetscErrorCode PCReset_JBUA(PC pc)
{
  PC_JBUA *jbua = pc->data;

  PetscFunctionBegin;
  PetscCall(JBUACycleReset(&jbua->cycle));
  PetscCall(JBUAOperatorReset(&jbua->op));
  PetscCall(PCDestroy(&jbua->jacobi));
  PetscCall(VecDestroy(&jbua->like));
  PetscCall(VecDestroy(&jbua->coordinates));
  jbua->spectrum = (JBUAEllipse){0};
  jbua->failure  = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_JBUA(PC pc)
{
  PetscFunctionBegin;
  PetscCall(PCReset_JBUA(pc));
  PetscCall(KSPDestroy(&((PC_JBUA *)pc->data)->coarse_solver.ksp));
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  PCJBUA - One cycle of aggregation multigrid with Chebyshev-Jacobi or Gauss-Seidel sweeps, on jbua's packed kernel

  Options Database Keys:
+ -pc_jbua_sweeps <n>                            - the sweeps on each side of the coarse correction
. -pc_jbua_relaxation <auto,jacobi,gauss_seidel> - their kind
. -pc_jbua_aggregate_size <n>                    - the nodes in an aggregate
. -pc_jbua_coarse <bool>                         - whether there is a coarse space
- -pc_jbua_precision <full,single>               - the precision of the arithmetic

  Level: beginner

  Notes:
  The cycle is a fixed linear map. It is Hermitian and definite if the matrix is, so it suits `KSPCG`, `KSPMINRES` and the blocks of
  `PCFIELDSPLIT`. The matrix must be AIJ, BAIJ, SBAIJ or SELL, with no zero on its diagonal.

  For elasticity, give the matrix its block size, and a near-null space or `PCSetCoordinates()`.

.seealso: `JBUAInitializePackage()`, `KSPJBUA`, `PCJBUASetSweeps()`, `PCJBUAGetCoarseKSP()`, `PCGAMG`
M*/
PetscErrorCode PCCreate_JBUA(PC pc)
{
  const JBUANextLevel *level;
  PC_JBUA             *jbua;

  PetscFunctionBegin;
  PetscCall(PetscNew(&jbua));
  pc->data       = jbua;
  jbua->op.owner = (PetscObject)pc;
  jbua->settings =
      (PCJBUASettings){.sweeps = PETSC_DECIDE, .aggregate_size = PETSC_DECIDE, .coarse = PETSC_TRUE, .precision = KSP_JBUA_PRECISION_FULL};
  PetscCall(JBUAQueryNextLevel((PetscObject)pc, &level));
  if (level) {
    jbua->next_level              = PETSC_TRUE;
    jbua->settings.relaxation     = PC_JBUA_RELAXATION_JACOBI;
    jbua->rows_unscaled           = level->rows_unscaled;
    jbua->settings.precision      = level->precision;
    jbua->settings.aggregate_size = JBUA_NEXT_LEVEL_NODES;
  }
  pc->ops->setup          = PCSetUp_JBUA;
  pc->ops->apply          = PCApply_JBUA;
  pc->ops->matapply       = PCMatApply_JBUA;
  pc->ops->applytranspose = PCApplyTranspose_JBUA;
  pc->ops->reset          = PCReset_JBUA;
  pc->ops->destroy        = PCDestroy_JBUA;
  pc->ops->view           = PCView_JBUA;
  pc->ops->setfromoptions = PCSetFromOptions_JBUA;
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", PCSetCoordinates_JBUA));
  PetscFunctionReturn(PETSC_SUCCESS);
}
