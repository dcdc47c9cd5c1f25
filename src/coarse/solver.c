/* The coarse solver: an ordinary KSP, direct while the system is small, and a few generations of jbua when it is large. */
#include <petsc/private/pcimpl.h>
#include "coarse/coarseimpl.h"
#include "base/random.h"
#include "base/shield.h"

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

/* PETSc's factorisations take any pivot below an absolute threshold for zero, and the coarse matrix has the scale of the host's. */
static PetscErrorCode AcceptSmallPivots(PC pc)
{
  PetscBool asked;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(((PetscObject)pc)->options, ((PetscObject)pc)->prefix, "-pc_factor_zeropivot", &asked));
  if (!asked) PetscCall(PCFactorSetZeroPivot(pc, 0));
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
  PetscCall(AcceptSmallPivots(pc));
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
  PetscCall(KSPSetTolerances(solver, 0.01, 0, 1 / PETSC_MACHINE_EPSILON, nested_generations));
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

static void HashName(const char name[], uint64_t *hash)
{
  while (name && *name) JBUAHashIn(hash, (unsigned char)*name++);
  JBUAHashIn(hash, 0);
}

/* Of all that the defaults set. A new value of a setting of jbua raises the state of its KSP. */
static PetscErrorCode HashConfiguration(KSP solver, uint64_t *hash)
{
  const double  tolerances[] = {(double)solver->rtol, (double)solver->abstol, (double)solver->divtol, (double)solver->max_it};
  uint64_t      words[PETSC_STATIC_ARRAY_LENGTH(tolerances)];
  MatSolverType package;
  PetscBool     redundant;
  PC            pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCFactorGetMatSolverType(pc, &package));
  memcpy(words, tolerances, sizeof(words));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(words); k++) JBUAHashIn(hash, words[k]);
  JBUAHashIn(hash, (uint64_t)((PetscObject)solver)->state);
  HashName(((PetscObject)solver)->type_name, hash);
  HashName(((PetscObject)pc)->type_name, hash);
  HashName(package, hash);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCREDUNDANT, &redundant));
  if (redundant) PetscCall(PCRedundantGetKSP(pc, &solver));
  if (redundant) PetscCall(HashConfiguration(solver, hash));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver is ours to choose until the host gives it a type, or changes what we chose. */
static PetscErrorCode IsOurs(const JBUANested *nested, PetscBool *ours)
{
  uint64_t now = 0;
  PC       pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(nested->ksp, &pc));
  if (nested->ours) PetscCall(HashConfiguration(nested->ksp, &now));
  *ours = (PetscBool)(nested->ours ? now == nested->ours : !((PetscObject)nested->ksp)->type_name && !((PetscObject)pc)->type_name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options have the last word over our defaults, but are read only once for a solver of the host's. */
static PetscErrorCode Configure(const JBUACoarse *coarse, const JBUASystem *system, PetscBool ours)
{
  KSP solver = system->nested.ksp;

  PetscFunctionBegin;
  if (ours) PetscCall(ChooseDefaults(coarse, system));
  if (ours || !solver->setfromoptionscalled) PetscCall(KSPSetFromOptions(solver));
  if (ours) PetscCall(AcceptSmallPivots(solver->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSolver(KSP solver)
{
  PetscFunctionBegin;
  PetscCall(KSPSetUp(solver));
  PetscCall(PCSetUp(solver->pc));
  PetscCall(KSPSetUpOnBlocks(solver));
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
  JBUACallUnviewed(SetUpSolver(system->nested.ksp));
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

static PetscErrorCode Factor(JBUACoarse *coarse, JBUASystem *system)
{
  PetscFunctionBegin;
  coarse->singular = PETSC_FALSE;
  PetscCall(EstimateLowest(coarse, system));
  if (coarse->lowest >= NULL_VALUE) PetscFunctionReturn(PETSC_SUCCESS);
  coarse->singular = PETSC_TRUE;
  PetscCall(VecAXPBY(coarse->work, FILTER_SHIFT, 0, coarse->mass));
  PetscCall(MatDiagonalSet(coarse->matrix, coarse->work, ADD_VALUES));
  PetscCall(EstimateLowest(coarse, system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolverSetUp(JBUACoarse *coarse, JBUASystem *system, PetscBool *usable)
{
  PetscBool ours = PETSC_FALSE;
  KSP       solver;

  PetscFunctionBegin;
  PetscCall(JBUAGetCoarseSolver(system, &solver));
  PetscCall(KSPSetOperators(solver, coarse->matrix, coarse->matrix));
  if (!solver->pc->setupcalled) {
    PetscCall(IsOurs(&system->nested, &ours));
    PetscCall(Configure(coarse, system, ours));
  }
  JBUACallUntrapped(Factor(coarse, system));
  if (ours) { /* only now, since a set-up fills in defaults of its own */
    system->nested.ours = 0;
    PetscCall(HashConfiguration(solver, &system->nested.ours));
  }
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
