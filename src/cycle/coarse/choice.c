/* Chooses the coarse solver: an ordinary KSP, direct while the system is small, and the next level of jbua when it is large. */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>
#include "cycle/coarse/coarseimpl.h"
#include "base/random.h"

static const PetscInt largest_direct = 4000, few_entries = 25000, few_rows = 256;
static const PetscInt nested_generations = 2; /* a K-cycle (Notay and Vassilevski, 2008) */

/* A fixed cycle runs the next level under Chebyshev's polynomial for this interval (Axelsson and Vassilevski, 1989). An odd degree keeps it
   definite whatever the eigenvalues are. Three visits need a level that is four times smaller, or the work grows from level to level. */
static const PetscReal lowest_eigenvalue = 0.08, highest_eigenvalue = 1;
static const PetscInt  visits = 3, shrinking = 4;

static const char next_level_key[] = "JBUANextLevel";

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

PetscErrorCode JBUAQueryNextLevel(PetscObject object, const JBUANextLevel *level[])
{
  PetscContainer container;

  PetscFunctionBegin;
  *level = NULL;
  PetscCall(PetscObjectQuery(object, next_level_key, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, (void **)level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the solver, or its PC for a linear one, the type jbua. They are of other types until then, so that it is created anew. */
static PetscErrorCode CreateNextLevel(const JBUACoarse *coarse, const JBUAOperator *op)
{
  const JBUACoarsePlan *plan   = &coarse->plan;
  KSP                   solver = plan->solver->ksp;
  PetscObject           object = plan->linear ? (PetscObject)solver->pc : (PetscObject)solver;
  JBUANextLevel  level = {op->settings, plan->precision, plan->hermitian ? PETSC_DECIDE : nested_generations, (PetscBool)!coarse->weighed};
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PCSetType(solver->pc, PCJACOBI));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(PetscContainerCreate(JBUAComm(op), &container));
  PetscCall(PetscContainerSetPointer(container, &level));
  PetscCall(PetscObjectCompose(object, next_level_key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(plan->linear ? PCSetType(solver->pc, PCJBUA) : KSPSetType(solver, KSPJBUA));
  PetscCall(PetscObjectCompose(object, next_level_key, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChoosePolynomial(const JBUACoarse *coarse, const JBUAOperator *op)
{
  KSP      solver = coarse->plan.solver->ksp;
  PetscInt rows;

  PetscFunctionBegin;
  PetscCall(CreateNextLevel(coarse, op));
  PetscCall(MatGetSize(op->A, &rows, NULL));
  PetscCall(KSPSetType(solver, KSPCHEBYSHEV));
  PetscCall(KSPChebyshevSetEigenvalues(solver, highest_eigenvalue, lowest_eigenvalue));
  PetscCall(KSPSetNormType(solver, KSP_NORM_NONE));
  PetscCall(KSPSetConvergenceTest(solver, KSPConvergedSkip, NULL, NULL));
  PetscCall(KSPSetTolerances(solver, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, coarse->size <= rows / shrinking ? visits : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseKrylov(const JBUACoarse *coarse, const JBUAOperator *op)
{
  KSP solver = coarse->plan.solver->ksp;

  PetscFunctionBegin;
  PetscCall(CreateNextLevel(coarse, op));
  PetscCall(KSPSetTolerances(solver, 0.01, 0, 1 / PETSC_MACHINE_EPSILON, nested_generations));
  PetscCall(KSPConvergedDefaultSetConvergedMaxits(solver, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Denser rows fill their factors more. Aggregates stay within a rank, so a few rows on each cannot be coarsened much further. */
static PetscErrorCode ChooseDefaults(const JBUACoarse *coarse, const JBUAOperator *op)
{
  PetscMPIInt ranks;
  PetscInt    block;
  MatInfo     info;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(JBUAComm(op), &ranks));
  PetscCall(MatGetInfo(coarse->matrix, MAT_GLOBAL_SUM, &info));
  PetscCall(MatGetBlockSize(coarse->matrix, &block));
  if (coarse->size <= largest_direct && (info.nz_used <= (PetscLogDouble)few_entries * block || coarse->size <= few_rows * ranks))
    PetscCall(ChooseDirect(coarse->plan.solver->ksp, ranks));
  else PetscCall(coarse->plan.linear ? ChoosePolynomial(coarse, op) : ChooseKrylov(coarse, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void HashName(const char name[], uint64_t *hash)
{
  while (name && *name) JBUAHashIn(hash, (unsigned char)*name++);
  JBUAHashIn(hash, 0);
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
  HashName(((PetscObject)solver)->type_name, hash);
  HashName(((PetscObject)pc)->type_name, hash);
  HashName(package, hash);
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
PetscErrorCode JBUAConfigureCoarseSolver(const JBUACoarse *coarse, const JBUAOperator *op, PetscBool *ours)
{
  KSP solver = coarse->plan.solver->ksp;

  PetscFunctionBegin;
  *ours = PETSC_FALSE;
  if (solver->pc->setupcalled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IsOurs(coarse->plan.solver, ours));
  if (*ours) PetscCall(ChooseDefaults(coarse, op));
  if (*ours || !solver->setfromoptionscalled) PetscCall(KSPSetFromOptions(solver));
  if (*ours) PetscCall(AcceptSmallPivots(solver->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAClaimCoarseSolver(JBUACoarseSolver *solver)
{
  PetscFunctionBegin;
  solver->ours = 0;
  PetscCall(HashConfiguration(solver->ksp, &solver->ours));
  PetscFunctionReturn(PETSC_SUCCESS);
}
