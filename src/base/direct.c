/* LU for a matrix of any scale, on any number of ranks. */
#include <petsc/private/petscimpl.h>
#include "base/matrix.h"

PetscErrorCode JBUAAcceptSmallPivots(PC pc)
{
  PetscBool asked;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(((PetscObject)pc)->options, ((PetscObject)pc)->prefix, "-pc_factor_zeropivot", &asked));
  if (!asked) PetscCall(PCFactorSetZeroPivot(pc, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseLU(PC pc)
{
  PetscMPIInt ranks;
  KSP         each;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
  if (ranks > 1) {
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &each));
    PetscCall(KSPGetPC(each, &pc));
  }
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(JBUAAcceptSmallPivots(pc));
  if (PetscDefined(HAVE_SUITESPARSE)) PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERUMFPACK));
  PetscFunctionReturn(PETSC_SUCCESS);
}
