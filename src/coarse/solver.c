/* The coarse solver: an ordinary KSP, direct while the system is small, and a few generations of jbua when it is large. */
#include <petsc/private/pcimpl.h>
#include "coarse/coarseimpl.h"
#include "base/random.h"

PetscLogEvent JBUA_CoarseSolve;

/* Relative to the mass: an eigenvalue that is rounding, and the shift under which the filter keeps such a mode harmless. */
#define NULL_VALUE   (200 * PETSC_MACHINE_EPSILON)
#define FILTER_SHIFT (PETSC_SQRT_MACHINE_EPSILON / 16)

static const PetscInt largest_direct = 4000, few_entries = 25000, few_rows = 256;
static const PetscInt nested_generations = 2; /* a K-cycle (Notay and Vassilevski, 2008) */

PetscErrorCode JBUAGetCoarseSolver(JBUASystem *system, KSP *solver)
{
  PetscObject outer = (PetscObject)system->ksp;

  PetscFunctionBegin;
  if (!system->nested.ksp) {
    PetscCall(KSPCreate(PetscObjectComm(outer), &system->nested.ksp));
    PetscCall(PetscObjectIncrementTabLevel((PetscObject)system->nested.ksp, outer, 1));
    PetscCall(PetscObjectSetOptions((PetscObject)system->nested.ksp, outer->options));
    PetscCall(KSPSetOptionsPrefix(system->nested.ksp, outer->prefix));
    PetscCall(KSPAppendOptionsPrefix(system->nested.ksp, "jbua_coarse_"));
  }
  *solver = system->nested.ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* LU, for the matrix may be indefinite. At this size Cholesky would save next to nothing. */
static PetscErrorCode ChooseDirect(KSP solver, PetscMPIInt ranks)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &pc));
  if (ranks > 1) {
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &solver));
    PetscCall(KSPGetPC(solver, &pc));
  }
  PetscCall(PCSetType(pc, PCLU));
  if (PetscDefined(HAVE_SUITESPARSE)) PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERUMFPACK));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseNested(const JBUACoarse *coarse, const JBUASystem *system)
{
  KSP solver = system->nested.ksp;
  PC  pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(system->nested.make_jbua(solver, system->settings, coarse->hermitian ? PETSC_DECIDE : nested_generations,
                                     (PetscBool)!coarse->weighed));
  PetscCall(KSPSetTolerances(solver, 0.01, 0, PETSC_MAX_REAL, nested_generations));
  PetscCall(KSPConvergedDefaultSetConvergedMaxits(solver, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Denser rows fill their factors more. Aggregates stay within a rank, so a few rows on each cannot be coarsened much further. */
static PetscErrorCode ChooseDefaults(const JBUACoarse *coarse, const JBUASystem *system)
{
  PetscMPIInt ranks;
  PetscInt    block;
  MatInfo     info;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)system->ksp), &ranks));
  PetscCall(MatGetInfo(coarse->matrix, MAT_GLOBAL_SUM, &info));
  PetscCall(MatGetBlockSize(coarse->matrix, &block));
  if (coarse->size <= largest_direct && (info.nz_used <= (PetscLogDouble)few_entries * block || coarse->size <= few_rows * ranks))
    PetscCall(ChooseDirect(system->nested.ksp, ranks));
  else PetscCall(ChooseNested(coarse, system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Invert(const JBUASystem *system, Vec b, Vec x)
{
  return system->ksp->transpose_solve ? KSPSolveTranspose(system->nested.ksp, b, x) : KSPSolve(system->nested.ksp, b, x);
}

/* With C the matrix and S = C + shift mass, a singular one is solved by S⁻¹ C S⁻¹, which is C⁻¹ but for the null space. */
static PetscErrorCode Solve(const JBUACoarse *coarse, const JBUASystem *system)
{
  PetscFunctionBegin;
  PetscCall(Invert(system, coarse->rhs, coarse->solution));
  if (!coarse->singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecPointwiseMult(coarse->work, coarse->mass, coarse->solution));
  PetscCall(VecAYPX(coarse->work, -FILTER_SHIFT, coarse->rhs)); /* C S⁻¹ b */
  PetscCall(Invert(system, coarse->work, coarse->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two steps of inverse iteration from positive noise. */
static PetscErrorCode EstimateLowest(JBUACoarse *coarse, JBUASystem *system)
{
  PetscReal norms[2];

  PetscFunctionBegin;
  PetscCall(JBUAVecSetUniform(coarse->solution, system->settings->seed, JBUA_STREAM_NOISE, 0, 1));
  for (int step = 0; step < 2; step++) {
    PetscCall(VecPointwiseMult(coarse->rhs, coarse->mass, coarse->solution));
    PetscCall(Solve(coarse, system));
    PetscCall(VecNorm(coarse->solution, NORM_2, norms + step));
    system->reductions++;
  }
  coarse->lowest = PetscIsNormalReal(norms[1]) ? norms[0] / norms[1] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolverSetUp(JBUACoarse *coarse, JBUASystem *system, PetscBool *usable)
{
  KSP solver;
  PC  pc;

  PetscFunctionBegin;
  PetscCall(JBUAGetCoarseSolver(system, &solver));
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(KSPSetOperators(solver, coarse->matrix, coarse->matrix));
  if (!((PetscObject)solver)->type_name && !((PetscObject)pc)->type_name) system->nested.ours = PETSC_TRUE;
  if (!pc->setupcalled) {
    if (system->nested.ours) PetscCall(ChooseDefaults(coarse, system));
    PetscCall(KSPSetFromOptions(solver));
  }
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  coarse->singular = PETSC_FALSE;
  PetscCall(EstimateLowest(coarse, system));
  if (coarse->lowest < NULL_VALUE) {
    coarse->singular = PETSC_TRUE;
    PetscCall(VecAXPBY(coarse->work, FILTER_SHIFT, 0, coarse->mass));
    PetscCall(MatDiagonalSet(coarse->matrix, coarse->work, ADD_VALUES));
    PetscCall(EstimateLowest(coarse, system));
  }
  PetscCall(PetscFPTrapPop());
  *usable = (PetscBool)(coarse->lowest > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolve(JBUACoarse *coarse, JBUASystem *system, PetscReal factor)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_CoarseSolve, system->ksp, 0, 0, 0));
  PetscCall(Solve(coarse, system));
  PetscCall(VecScale(coarse->solution, factor));
  PetscCall(PetscLogEventEnd(JBUA_CoarseSolve, system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveColumn(JBUACoarse *coarse, const JBUASystem *system, PetscInt column)
{
  Vec v;

  PetscFunctionBegin;
  PetscCall(MatGetColumnVector(coarse->batch_rhs, coarse->rhs, column));
  PetscCall(Solve(coarse, system));
  PetscCall(MatDenseGetColumnVecWrite(coarse->batch_solution, column, &v));
  PetscCall(VecCopy(coarse->solution, v));
  PetscCall(MatDenseRestoreColumnVecWrite(coarse->batch_solution, column, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolveBatch(JBUACoarse *coarse, JBUASystem *system, PetscReal factor)
{
  PetscBool nested;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_CoarseSolve, system->ksp, 0, 0, 0));
  PetscCall(PetscObjectTypeCompare((PetscObject)system->nested.ksp, KSPJBUA, &nested));
  if (nested && !coarse->singular) PetscCall(KSPMatSolve(system->nested.ksp, coarse->batch_rhs, coarse->batch_solution));
  else
    for (PetscInt column = 0; column < JBUA_BATCH; column++) PetscCall(SolveColumn(coarse, system, column));
  PetscCall(MatScale(coarse->batch_solution, factor));
  PetscCall(PetscLogEventEnd(JBUA_CoarseSolve, system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
