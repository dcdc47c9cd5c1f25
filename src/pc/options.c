/* The options. Each goes through its setter. The manual's table is made from this help, by make reference. */
#include "pc/pcjbuaimpl.h"

PetscErrorCode PCSetFromOptions_JBUA(PC pc, JBUAOptionItems PetscOptionsObject)
{
  static const char *const precisions[] = {"full", "single"}, *const relaxations[] = {"auto", "jacobi", "gauss_seidel"};
  PCJBUASettings s      = ((PC_JBUA *)pc->data)->settings;
  PetscInt       single = s.precision == KSP_JBUA_PRECISION_SINGLE, relaxation = s.relaxation;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "PC JBUA options");
  PetscCall(PetscOptionsInt("-pc_jbua_sweeps", "Sweeps on each side of the coarse correction, or -1 to decide", "PCJBUASetSweeps", s.sweeps,
                            &s.sweeps, NULL));
  PetscCall(PetscOptionsInt("-pc_jbua_aggregate_size", "Nodes in an aggregate of the coarse space, or -1 to decide",
                            "PCJBUASetAggregateSize", s.aggregate_size, &s.aggregate_size, NULL));
  PetscCall(PetscOptionsEList("-pc_jbua_relaxation", "The kind of the sweeps", "PCJBUASetRelaxation", relaxations, 3,
                              relaxations[relaxation], &relaxation, NULL));
  PetscCall(PetscOptionsBool("-pc_jbua_coarse", "Use a coarse space", "PCJBUASetCoarse", s.coarse, &s.coarse, NULL));
  PetscCall(PetscOptionsEList("-pc_jbua_precision", "Precision of the arithmetic", "PCJBUASetPrecision", precisions, 2, precisions[single],
                              &single, NULL));
  PetscOptionsHeadEnd();
  PetscCall(PCJBUASetSweeps(pc, s.sweeps));
  PetscCall(PCJBUASetAggregateSize(pc, s.aggregate_size));
  PetscCall(PCJBUASetRelaxation(pc, (PCJBUARelaxation)relaxation));
  PetscCall(PCJBUASetCoarse(pc, s.coarse));
  PetscCall(PCJBUASetPrecision(pc, single ? KSP_JBUA_PRECISION_SINGLE : KSP_JBUA_PRECISION_FULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
