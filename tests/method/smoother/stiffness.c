/* CG with GAMG converges with jbua as its smoother on each shared stiffness matrix where it does with Chebyshev, in at most twice its
 * count. */
#include "support/cases.h"

static PetscErrorCode Compare(const char name[], PetscBool symmetric, PetscReal omega, void *ctx)
{
  const char *const options = "-ksp_type cg -pc_type gamg -ksp_norm_type unpreconditioned";
  Mat               A;
  Case              c, chebyshev;

  (void)symmetric, (void)omega;
  if (strncmp(name, "bcsstk", 6) != 0) return PETSC_SUCCESS;
  PetscCall(TestSharedMatrix(name, &A));
  PetscCall(CaseCreate(&chebyshev, A, "%s -ksp_max_it 1000", options));
  PetscCall(CaseSolve(&chebyshev));
  if (chebyshev.reason > 0) {
    PetscCall(CaseCreate(&c, A, "%s -mg_levels_ksp_type jbua -matrix %s", options, name));
    PetscCall(CaseConverges(&c));
    CaseExpect(&c, c.its <= 2 * chebyshev.its, "%d iterations, and %d with Chebyshev", c.its, chebyshev.its);
    PetscCall(CaseDestroy(&c));
    ++*(int *)ctx;
  }
  PetscCall(CaseDestroy(&chebyshev));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  int compared = 0;

  PetscCall(TestEachSharedMatrix(Compare, &compared));
  Expect(compared >= 3, "Chebyshev handles only %d matrices", compared);
  return PETSC_SUCCESS;
}
