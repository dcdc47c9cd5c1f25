/* With single Jacobi sweeps, flexible CG has the residuals of PETSc's CG, and GCR those of its GMRES; with weights, of its
   left-preconditioned GMRES. MINRES has the iterates of PETSc's. Ranks: 1 2 */
#include "support/decisions.h"
#include "support/physics.h"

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

/* With f = 0 and g ≠ 0 the first direction has no energy, so CG gives way at once, at the cost of one iteration. */
static PetscErrorCode CompareMinres(void)
{
  const TestSquare saddle = {.n = 12, .drained = PETSC_TRUE, .constraints = 9};
  PetscInt         start, end;
  Case             c[2];

  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreateOnSquare(c + k, saddle, "-pc_type jacobi", k ? "-ksp_type minres -ksp_max_it 25" : ACCELERATE "-ksp_max_it 26"));
    PetscCall(VecGetOwnershipRange(c[k].b, &start, &end));
    for (PetscInt i = start; i < PetscMin(end, saddle.n * saddle.n); i++) PetscCall(VecSetValue(c[k].b, i, 0, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(c[k].b));
    PetscCall(VecAssemblyEnd(c[k].b));
    PetscCall(CaseSolve(c + k));
  }
  PetscCall(CaseExpectSolution(c, c[1].x, 1e-8));
  PetscCall(KSPSetTolerances(c->ksp, 1e-10, 0, PETSC_DEFAULT, 300));
  PetscCall(CaseConverges(c));
  PetscCall(CaseExpectDirect(c, 1e-7));
  PetscCall(CaseExpectDecisions(c, (Decisions){.recurrence = "MINRES"}));
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(Compare((TestGrid){.nx = 30, .ny = 20}, "", "-ksp_type cg"));
  PetscCall(Compare((TestGrid){.nx = 30, .ny = 20, .wind = 0.5}, "-ksp_jbua_ancestors 40", "-ksp_type gmres -ksp_pc_side right"));
  PetscCall(Compare((TestGrid){.nx = 30, .ny = 20, .wind = 0.5}, "-ksp_jbua_ancestors 40 -ksp_norm_type preconditioned",
                    "-ksp_type gmres -ksp_norm_type preconditioned"));
  return CompareMinres();
}
