/* The careful rung's own operator. The host's Jacobi stays the solve's M, so where that says too little the cycle is built for a copy of
   the matrix: in node blocks under point-block Jacobi, or with its multipliers turned into penalties. */
#include "method/accelerated/accelerated.h"
#include "base/matrix.h"
#include "base/shield.h"

static PetscErrorCode Copy(JBUASurrogate *surrogate, JBUAOperator *op, Mat entries, PetscInt node)
{
  const PetscBool multipliers = (PetscBool)(op->facts.zero_in_equation >= 0 && node == 1);
  Mat             copy;

  PetscFunctionBegin;
  PetscCall(multipliers ? JBUAAugment(entries, &copy) : JBUAFillBlocks(entries, node, &copy));
  PetscCall(PCDestroy(&surrogate->pc));
  PetscCall(PCCreate(JBUAComm(op), &surrogate->pc));
  PetscCall(PCSetOptionsPrefix(surrogate->pc, JBUA_PRIVATE_PREFIX));
  PetscCall(PCSetType(surrogate->pc, multipliers ? PCJACOBI : PCPBJACOBI));
  PetscCall(PCSetOperators(surrogate->pc, copy, copy));
  PetscCall(MatDestroy(&copy));
  surrogate->revision = op->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Node blocks mend a zero on the diagonal only if it is a node's own. */
PetscErrorCode JBUASurrogateBegin(JBUAAccelerated *method, PetscBool lagged)
{
  JBUASurrogate   *surrogate = &method->surrogate;
  JBUAOperator    *op        = method->op;
  const JBUASample sample    = method->strategy.sample;
  const PetscBool  hollow    = (PetscBool)(op->facts.zero_in_equation >= 0);
  const PetscInt   node      = hollow && !sample.coupled_nodes ? 1 : sample.node;
  JBUAUse          use       = {op->settings, NULL, op->like, op->transposed, op->counts, op->modes};
  PetscBool        congruent = PETSC_FALSE;
  Mat              entries;

  PetscFunctionBegin;
  if ((node == 1 && !hollow) || !op->facts.pointwise || method->solve->settings->nested) PetscFunctionReturn(PETSC_SUCCESS);
  if (surrogate->revision != op->revision && !(lagged && surrogate->pc)) {
    PetscCall(JBUAGetEntries(op, &entries));
    if (entries) PetscCall(MatHasCongruentLayouts(entries, &congruent));
    if (!congruent) PetscFunctionReturn(PETSC_SUCCESS);
    JBUACallUntrapped(Copy(surrogate, op, entries, node));
  }
  use.pc              = surrogate->pc;
  use.settings.probe  = PETSC_FALSE;
  surrogate->op.owner = op->owner;
  JBUACallUntrapped(JBUAOperatorBegin(&surrogate->op, &use));
  if (!surrogate->op.facts.diagonal || surrogate->op.facts.singular_pc) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAWeighRows(&surrogate->op));
  if (JBUAHasDecoupled(op)) PetscCall(JBUAFindDecoupled(&surrogate->op));
  method->relaxed = &surrogate->op;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASurrogateEnd(JBUASurrogate *surrogate)
{
  return JBUAOperatorEnd(&surrogate->op);
}

PetscErrorCode JBUASurrogateReset(JBUASurrogate *surrogate)
{
  PetscFunctionBegin;
  PetscCall(JBUAOperatorReset(&surrogate->op));
  PetscCall(PCDestroy(&surrogate->pc));
  surrogate->revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
