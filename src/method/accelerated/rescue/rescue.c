/* Finds which of PETSc's preconditioners can serve, sets one up, and applies it. */
#include "method/accelerated/rescue/rescue.h"
#include "base/shield.h"
#include "kernel/csr/csr.h"

/* Beside the values of its factors a direct solver holds their indices, its fronts and the matrix. */
static const PetscReal factor_overhead = 1.5;

/* The rough estimate of the fill is seldom too high, so one over this share of the room is not worth an ordering. */
static const PetscReal likely_to_fit = 0.7;

/* GAMG squares the graph, which may hold so many times the entries of the matrix. */
static const PetscReal most_squared = 1000;

/* First roughly, so that no ordering is spent on factors that are far too dear. */
static PetscErrorCode InspectFactors(JBUARescue *rescue, JBUAOperator *op, Mat A, JBUACensus *census, PetscBool *confirmed,
                                     const char *obstacle[])
{
  const PetscReal room     = JBUA_FACTOR_MEMORY / (factor_overhead * sizeof(PetscScalar));
  const PetscBool rough    = (PetscBool)(census->factors == 0);
  PetscBool       cholesky = PETSC_FALSE;
  PetscReal       entries, eliminations;

  PetscFunctionBegin;
  if (!rough && rescue->ordered) PetscFunctionReturn(PETSC_SUCCESS);
  *obstacle = "its factors would not fit in 512 MB";
  if (census->rows * census->entries > room / 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUARescueTakesCholesky(op, &cholesky));

  const PetscReal triangles = cholesky ? 1 : 2, sharing = PetscDefined(HAVE_MUMPS) ? census->ranks : 1;

  if (rough) PetscCall(JBUAForetellFill(A, &entries, &eliminations));
  else JBUACallUnviewed(JBUACountFill(A, room / triangles, &entries, &eliminations));
  if (entries >= (rough ? likely_to_fit : 1) * room / triangles) PetscFunctionReturn(PETSC_SUCCESS);
  rescue->ordered      = (PetscBool)!rough;
  census->factors      = triangles * PetscMax(entries, 1) / census->rows * census->ranks / sharing;
  census->eliminations = triangles * eliminations / census->rows * census->ranks / sharing;
  *obstacle            = NULL;
  *confirmed           = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InspectForMultigrid(JBUAOperator *op, Mat A, const JBUACensus *census, const char *obstacle[])
{
  PetscReal squared = 0;
  JBUACsr   own, other;

  PetscFunctionBegin;
  *obstacle = "multigrid does not suit a saddle point";
  if (census->saddle_point) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACoarseForesee(op, PETSC_FALSE, obstacle));
  if (*obstacle || !JBUARescueTakesGAMG(op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACsrGet(A, &own, &other));
  for (PetscInt i = 0; i < own.rows; i++) squared += PetscSqr((PetscReal)(JBUACsrLength(&own, i) + JBUACsrLength(&other, i)));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &squared, 1, MPIU_REAL, MPIU_SUM, JBUAComm(op)));
  if (squared > most_squared * census->rows * census->entries) *obstacle = "a dense row would fill GAMG's graph";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueInspect(JBUARescue *rescue, JBUAOperator *op, JBUARung rung, JBUACensus *census, PetscBool *confirmed,
                                 const char *obstacle[])
{
  PetscBool ours, congruent = PETSC_FALSE;
  Mat       A;

  PetscFunctionBegin;
  PetscCall(JBUARescueIsOurs(rescue->host, op->owner, &ours));
  PetscCall(JBUAGetEntries(op, &A));
  if (A) PetscCall(MatHasCongruentLayouts(A, &congruent));
  if (!congruent) *obstacle = "it needs an AIJ, BAIJ, SBAIJ or SELL matrix with rows and columns distributed alike";
  else if (!ours) *obstacle = rung == JBUA_RUNG_MULTIGRID ? NULL : "the host has chosen another";
  else if (rung == JBUA_RUNG_MULTIGRID) PetscCall(InspectForMultigrid(op, A, census, obstacle));
  else if (rung == JBUA_RUNG_DIRECT) PetscCall(InspectFactors(rescue, op, A, census, confirmed, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpPC(PC pc, PetscBool *failed)
{
  int any;

  PetscFunctionBegin;
  pc->failedreason = PC_NOERROR;
  PetscCall(PCSetUp(pc));
  PetscCall(PCSetUpOnBlocks(pc));
  any = pc->failedreason != PC_NOERROR;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)pc)));
  *failed = (PetscBool)any;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(JBUARescue *rescue, JBUAOperator *op, JBUARung rung, const char *obstacle[])
{
  PetscBool ours, failed = PETSC_FALSE;
  PetscReal size;
  Mat       copy;

  PetscFunctionBegin;
  PetscCall(JBUARescueIsOurs(rescue->host, op->owner, &ours));

  PC pc = rescue->host->pc;

  PetscCall(PCReset(pc));
  JBUACallUnviewed(JBUARescueCopy(op, &copy));
  PetscCall(MatNorm(copy, NORM_INFINITY, &size));
  PetscCall(PCSetOperators(pc, copy, copy));
  PetscCall(MatDestroy(&copy));
  *obstacle = "the matrix holds NaN or Inf";
  if (PetscIsInfOrNanReal(size)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUARescueChoose(rescue->host, op, rung));
  JBUACallUnviewed(SetUpPC(pc, &failed));
  if (ours) PetscCall(JBUARescueClaim(rescue->host));
  PetscCall(PetscStrncpy(rescue->names[rung], ((PetscObject)pc)->type_name, sizeof(rescue->names[rung])));
  *obstacle = failed ? "its set-up has failed" : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueSetUp(JBUARescue *rescue, JBUAOperator *op, JBUARung rung, const char *obstacle[])
{
  PetscFunctionBegin;
  *obstacle = NULL;
  if (JBUARescueIsReady(rescue, op, rung)) PetscFunctionReturn(PETSC_SUCCESS);
  rescue->revision = 0;
  PetscCall(PetscLogEventBegin(JBUA_Rescue, op->owner, 0, 0, 0));
  JBUACallUntrapped(SetUp(rescue, op, rung, obstacle));
  PetscCall(PetscLogEventEnd(JBUA_Rescue, op->owner, 0, 0, 0));
  rescue->rung       = rung;
  rescue->transposed = op->transposed;
  if (!*obstacle) rescue->revision = op->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueApply(JBUARescue *rescue, JBUAOperator *op, Vec r, Vec z)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Rescue, op->owner, 0, 0, 0));
  JBUACallUntrapped(PCApply(rescue->host->pc, r, z));
  PetscCall(PetscLogEventEnd(JBUA_Rescue, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueView(const JBUARescue *rescue, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PCView(rescue->host->pc, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueReset(JBUARescue *rescue)
{
  PetscFunctionBegin;
  if (rescue->host && rescue->host->pc) PetscCall(PCReset(rescue->host->pc));
  rescue->revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
