/* Chooses the coarse solver: an ordinary KSP, direct while the system is small, and a few generations of jbua when it is large. */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>
#include "cycle/coarse/coarseimpl.h"
#include "base/random.h"

static const PetscInt largest_direct = 4000, few_entries = 25000, few_rows = 256;
static const PetscInt nested_generations = 2; /* a K-cycle (Notay and Vassilevski, 2008) */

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

static PetscErrorCode ChooseNested(const JBUACoarse *coarse, const JBUAOperator *op)
{
  KSP            solver = coarse->plan.solver->ksp;
  JBUANextLevel  level  = {op->settings, coarse->plan.precision, coarse->plan.hermitian ? PETSC_DECIDE : nested_generations,
                           (PetscBool)!coarse->weighed};
  PetscContainer container;
  PC             pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(solver, KSPPREONLY)); /* so that jbua is created anew */
  PetscCall(PetscContainerCreate(JBUAComm(op), &container));
  PetscCall(PetscContainerSetPointer(container, &level));
  PetscCall(PetscObjectCompose((PetscObject)solver, JBUA_NEXT_LEVEL, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(KSPSetType(solver, KSPJBUA));
  PetscCall(PetscObjectCompose((PetscObject)solver, JBUA_NEXT_LEVEL, NULL));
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
  else PetscCall(ChooseNested(coarse, op));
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
