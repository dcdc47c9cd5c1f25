/* With single Jacobi sweeps, flexible CG has the residuals of PETSc's CG, and GCR those of its GMRES. Ranks: 1 2 */
#include "support/cases.h"

static PetscErrorCode Compare(TestGrid grid, const char ours[], const char theirs[])
{
  Case c, peer;

  PetscCall(CaseCreateOnGrid(&c, grid, ACCELERATE "-ksp_jbua_sweeps 1 -ksp_max_it 25 -ksp_norm_type unpreconditioned %s", ours));
  PetscCall(CaseCreate(&peer, c.A, "-pc_type jacobi -ksp_max_it 25 -ksp_norm_type unpreconditioned %s", theirs));
  PetscCall(CaseSolve(&c));
  PetscCall(CaseSolve(&peer));
  CaseExpect(&c, c.its == 25, "It stopped after %d iterations", c.its);
  PetscCall(CaseExpectHistory(&c, &peer, 1e-9));
  PetscCall(CaseExpectSolution(&c, peer.x, 1e-8));
  PetscCall(CaseDestroy(&peer));
  PetscCall(CaseDestroy(&c));
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(Compare((TestGrid){.nx = 30, .ny = 20}, "", "-ksp_type cg"));
  PetscCall(Compare((TestGrid){.nx = 30, .ny = 20, .wind = 0.5}, "-ksp_jbua_ancestors 40", "-ksp_type gmres -ksp_pc_side right"));
  return PETSC_SUCCESS;
}
