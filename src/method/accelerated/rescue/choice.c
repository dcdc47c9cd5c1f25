/* Chooses the rescue's preconditioner: an ordinary PC, whose options have the last word. */
#include "method/accelerated/rescue/rescue.h"
#include "base/matrix.h"
#include "base/random.h"

#define BOOMER " -jbua_private_pc_hypre_boomeramg_"

/* hypre's own defaults, where PETSc's are older and far dearer. Forward sweeps down and backward sweeps up keep the cycle symmetric. */
static const char boomer_options[] = BOOMER "coarsen_type HMIS" BOOMER "interp_type ext+i" BOOMER "P_max 4" BOOMER "no_CF" BOOMER
                                            "relax_type_down l1-Gauss-Seidel" BOOMER "relax_type_up backward-l1-Gauss-Seidel";

PetscErrorCode JBUAGetRescuePC(PetscObject owner, JBUARescuePC *rescue, PC *pc)
{
  PetscFunctionBegin;
  if (!rescue->pc) {
    PetscCall(PCCreate(PetscObjectComm(owner), &rescue->pc));
    PetscCall(PetscObjectIncrementTabLevel((PetscObject)rescue->pc, owner, 1));
    PetscCall(PetscObjectSetOptions((PetscObject)rescue->pc, owner->options));
    PetscCall(PCSetOptionsPrefix(rescue->pc, owner->prefix));
    PetscCall(PCAppendOptionsPrefix(rescue->pc, "jbua_rescue_"));
  }
  *pc = rescue->pc;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HashConfiguration(PC pc, uint64_t *hash)
{
  MatSolverType package;

  PetscFunctionBegin;
  PetscCall(PCFactorGetMatSolverType(pc, &package));
  *hash = 1;
  JBUAHashName(hash, ((PetscObject)pc)->type_name);
  JBUAHashName(hash, package);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueIsOurs(JBUARescuePC *host, PetscObject owner, PetscBool *ours)
{
  PetscBool asked;
  uint64_t  now;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(JBUAGetRescuePC(owner, host, &pc));
  PetscCall(PetscOptionsHasName(((PetscObject)pc)->options, ((PetscObject)pc)->prefix, "-pc_type", &asked));
  PetscCall(HashConfiguration(pc, &now));
  *ours = (PetscBool)(!asked && (!((PetscObject)pc)->type_name || now == host->ours));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueClaim(JBUARescuePC *host)
{
  return HashConfiguration(host->pc, &host->ours);
}

/* PETSc has no calls for these, and the host's options are not ours to change. */
static PetscErrorCode TuneBoomerAMG(PC pc)
{
  PetscObject        object = (PetscObject)pc;
  char *const        prefix = object->prefix;
  const PetscOptions hosts  = object->options;
  char               ours[] = JBUA_PRIVATE_PREFIX;
  PetscOptions       options;
  PetscErrorCode     error;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsInsertString(options, boomer_options));
  object->options = options;
  object->prefix  = ours;
  error           = PCSetFromOptions(pc);
  object->options = hosts;
  object->prefix  = prefix;
  PetscCall(PetscOptionsDestroy(&options));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only with MUMPS, which takes an indefinite matrix too, where CHOLMOD raises an error. */
PetscErrorCode JBUARescueTakesCholesky(JBUAOperator *op, PetscBool *cholesky)
{
  PetscFunctionBegin;
  *cholesky = PETSC_FALSE;
  if (PetscDefined(HAVE_MUMPS) && !PetscDefined(USE_COMPLEX) && op->facts.stock && !JBUAHasDecoupled(op))
    PetscCall(JBUAIsHermitian(op, cholesky));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseDirect(PC pc, JBUAOperator *op)
{
  PetscBool   symmetric;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCall(JBUARescueTakesCholesky(op, &symmetric));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
  if (PetscDefined(HAVE_MUMPS) && (symmetric || ranks > 1)) {
    PetscCall(PCSetType(pc, symmetric ? PCCHOLESKY : PCLU));
    PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  } else PetscCall(JBUAChooseLU(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseType(PC pc, JBUAOperator *op, JBUARung rung)
{
  PetscFunctionBegin;
  PetscCall(PCSetType(pc, PCNONE)); /* so that the next is created anew */
  if (rung == JBUA_RUNG_DIRECT) PetscCall(ChooseDirect(pc, op));
  else if (rung == JBUA_RUNG_INCOMPLETE) PetscCall(PCSetType(pc, PCBJACOBI));
  else if (JBUARescueTakesGAMG(op)) PetscCall(PCSetType(pc, PCGAMG));
  else {
    PetscCall(PCSetType(pc, PCHYPRE));
    PetscCall(TuneBoomerAMG(pc));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueChoose(JBUARescuePC *host, JBUAOperator *op, JBUARung rung)
{
  PetscBool ours;

  PetscFunctionBegin;
  PetscCall(JBUARescueIsOurs(host, op->owner, &ours));
  if (ours) PetscCall(ChooseType(host->pc, op, rung));
  if (ours || !host->pc->setfromoptionscalled) PetscCall(PCSetFromOptions(host->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
