/* Chooses the coarse solver: an ordinary KSP, direct while the system is small, and the next level of jbua when it is large. */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>
#include "cycle/coarse/coarseimpl.h"
#include "base/matrix.h"
#include "base/random.h"
#include "base/shield.h"

/* A small problem is factored if it has at most so many entries, or so many rows, for each row that it may have. */
static const PetscReal few_entries = 6.25, few_rows = 0.064;

static const PetscInt  nested_generations = 2; /* a K-cycle (Notay and Vassilevski, 2008), on a level that is so many times smaller */
static const PetscReal nested_tolerance   = 0.01;

/* A fixed cycle runs the next level under Chebyshev's polynomial for this interval (Axelsson and Vassilevski, 1989). An odd degree keeps it
   definite whatever the eigenvalues are. Three visits need a level that is four times smaller, or the work grows from level to level. */
static const PetscReal lowest_eigenvalue = 0.08, highest_eigenvalue = 1;
static const PetscInt  visits = 3, shrinking = 4;

/* For each entry of the fine matrix: the entries of a larger coarse factor, and the multiply-adds that make it. */
static const PetscReal factor_entries = 3, factor_work = 500;

PetscErrorCode JBUAGetCoarseSolver(PetscObject owner, JBUACoarseSolver *solver, KSP *ksp)
{
  PetscFunctionBegin;
  if (!solver->ksp) {
    PetscCall(KSPCreate(PetscObjectComm(owner), &solver->ksp));
    PetscCall(PetscObjectIncrementTabLevel((PetscObject)solver->ksp, owner, 1));
    PetscCall(PetscObjectSetOptions((PetscObject)solver->ksp, owner->options));
    PetscCall(KSPSetOptionsPrefix(solver->ksp, owner->prefix));
    PetscCall(KSPAppendOptionsPrefix(solver->ksp, "jbua_coarse_"));
  }
  *ksp = solver->ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* LU, for the matrix may be indefinite. At this size Cholesky would save next to nothing. */
static PetscErrorCode ChooseFactors(const JBUACoarse *coarse, KSP solver)
{
  PetscBool gathered;

  PetscFunctionBegin;
  PetscCall(JBUAIsGathered(coarse, &gathered));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(gathered ? PCSetType(solver->pc, PCBJACOBI) : JBUAChooseLU(solver->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver of a block exists only after the set-up. UMFPACK refuses one without rows. */
static PetscErrorCode FactorTheBlock(const JBUACoarse *coarse, PC pc)
{
  PetscBool gathered, by_blocks;
  PetscInt  rows, count;
  KSP      *blocks;

  PetscFunctionBegin;
  PetscCall(JBUAIsGathered(coarse, &gathered));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCBJACOBI, &by_blocks));
  if (!gathered || !by_blocks) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetLocalSize(coarse->matrix, &rows, NULL));
  JBUACallUnviewed(PCSetUp(pc));
  PetscCall(PCBJacobiGetSubKSP(pc, &count, NULL, &blocks));
  for (PetscInt k = 0; k < count && rows; k++) {
    PetscCall(JBUAChooseLU(blocks[k]->pc));
    PetscCall(KSPSetFromOptions(blocks[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static JBUANextLevel NextLevel(const JBUACoarse *coarse, const JBUAOperator *op)
{
  const JBUACoarsePlan *plan = &coarse->plan;

  return (JBUANextLevel){.settings      = op->settings,
                         .precision     = plan->precision,
                         .directions    = plan->hermitian ? PETSC_DECIDE : nested_generations,
                         .rows_unscaled = (PetscBool)!coarse->weighed,
                         .careful       = plan->careful,
                         .work          = &plan->solver->work};
}

static PetscErrorCode ChoosePolynomial(KSP solver, JBUANextLevel level, PetscInt degree)
{
  PetscFunctionBegin;
  PetscCall(JBUAMakeLevelPC(solver->pc, level));
  PetscCall(KSPSetType(solver, KSPPREONLY)); /* so that the next is created anew */
  PetscCall(KSPSetType(solver, KSPCHEBYSHEV));
  PetscCall(KSPChebyshevSetEigenvalues(solver, highest_eigenvalue, lowest_eigenvalue));
  PetscCall(KSPSetNormType(solver, KSP_NORM_NONE));
  PetscCall(KSPSetConvergenceTest(solver, KSPConvergedSkip, NULL, NULL));
  PetscCall(KSPSetTolerances(solver, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, degree));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CanAffordFactors(const JBUACoarse *coarse, JBUAOperator *op, PetscBool *can)
{
  PetscMPIInt ranks;
  PetscReal   entries, eliminations;
  MatInfo     info;
  Mat         A;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(JBUAComm(op), &ranks));
  PetscCall(JBUAGetEntries(op, &A));
  PetscCall(MatGetInfo(A, MAT_GLOBAL_SUM, &info));

  const PetscReal share = (PetscReal)info.nz_used / (PetscReal)ranks; /* one rank factors the whole */

  PetscCall(JBUAForetellFill(coarse->matrix, &entries, &eliminations));
  if (entries < factor_entries * share && eliminations < factor_work * share)
    JBUACallUnviewed(JBUACountFill(coarse->matrix, factor_entries * share, &entries, &eliminations));
  *can = (PetscBool)(entries < factor_entries * share && eliminations < factor_work * share);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Denser rows fill their factors more. Larger factors pay where the levels below may fail: under convection, and after aggregates that
   came out small. */
PetscErrorCode JBUAChooseDirect(JBUACoarse *coarse, JBUAOperator *op)
{
  const PetscReal small = (PetscReal)JBUASmallProblem, rows = (PetscReal)coarse->size;
  const PetscInt  block = coarse->size / coarse->aggregates;
  PetscInt        fine_rows;
  MatInfo         info;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(coarse->matrix, MAT_GLOBAL_SUM, &info));
  PetscCall(MatGetSize(op->A, &fine_rows, NULL));

  const PetscBool hardly_shrinks = (PetscBool)(coarse->size > fine_rows / shrinking && coarse->plan.aggregate_size == PETSC_DECIDE);

  coarse->direct = (PetscBool)(rows <= small && (info.nz_used <= few_entries * small * (PetscReal)block || rows <= few_rows * small));
  if (!coarse->direct && (hardly_shrinks || (coarse->plan.careful && !coarse->plan.hermitian)))
    PetscCall(CanAffordFactors(coarse, op, &coarse->direct));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseDefaults(const JBUACoarse *coarse, JBUAOperator *op)
{
  KSP      solver = coarse->plan.solver->ksp;
  PetscInt rows;

  PetscFunctionBegin;
  PetscCall(MatGetSize(op->A, &rows, NULL));
  if (coarse->direct) PetscCall(ChooseFactors(coarse, solver));
  else if (coarse->plan.linear) PetscCall(ChoosePolynomial(solver, NextLevel(coarse, op), coarse->size <= rows / shrinking ? visits : 1));
  else
    PetscCall(JBUAMakeLevelKSP(solver, NextLevel(coarse, op), nested_tolerance,
                               coarse->size < rows / nested_generations ? nested_generations : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of all that the defaults set. A new value of a setting of jbua raises the state of its KSP or PC. */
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
  JBUAHashIn(hash, (uint64_t)(((PetscObject)solver)->state + ((PetscObject)pc)->state));
  JBUAHashName(hash, ((PetscObject)solver)->type_name);
  JBUAHashName(hash, ((PetscObject)pc)->type_name);
  JBUAHashName(hash, package);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCREDUNDANT, &redundant));
  if (redundant) PetscCall(PCRedundantGetKSP(pc, &solver));
  if (redundant) PetscCall(HashConfiguration(solver, hash));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver is ours to choose until the host gives it a type, or changes what we chose. */
static PetscErrorCode IsOurs(const JBUACoarseSolver *nested, PetscBool *ours)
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
PetscErrorCode JBUAConfigureCoarseSolver(const JBUACoarse *coarse, JBUAOperator *op, PetscBool *ours)
{
  KSP solver = coarse->plan.solver->ksp;

  PetscFunctionBegin;
  *ours = PETSC_FALSE;
  if (solver->pc->setupcalled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IsOurs(coarse->plan.solver, ours));
  if (*ours) PetscCall(ChooseDefaults(coarse, op));
  if (*ours || !solver->setfromoptionscalled) PetscCall(KSPSetFromOptions(solver));
  if (*ours) PetscCall(JBUAAcceptSmallPivots(solver->pc));
  if (*ours) PetscCall(FactorTheBlock(coarse, solver->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAClaimCoarseSolver(JBUACoarseSolver *solver)
{
  PetscFunctionBegin;
  solver->ours = 0;
  PetscCall(HashConfiguration(solver->ksp, &solver->ours));
  PetscFunctionReturn(PETSC_SUCCESS);
}
