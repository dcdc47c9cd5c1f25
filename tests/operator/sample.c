/* The sample of the rows tells weak links from entries that are small by chance, and sees each interleaved field. Ranks: 1 */
#include "base/random.h"
#include "support/decisions.h"
#include "support/saddles.h"

/* A path whose rows sum to zero. These shares of them also have a tiny entry that opposes the diagonal, or one that has its sign. */
static PetscErrorCode StartsOn(const char rung[], uint64_t seed, PetscReal opposing, PetscReal aligned)
{
  const PetscInt n = 40000;
  Case           c;
  Mat            A;

  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, n, n, n, n, 4, NULL, 0, NULL, &A));
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal   draw = JBUAUniform(seed, 0, (uint64_t)i, 0, 1), tiny = draw < opposing ? -1e-8 : draw > 1 - aligned ? 1e-8 : 0;
    const PetscInt    columns[] = {i - 1, i, i + 1 < n ? i + 1 : -1, i + 2 < n ? i + 2 : -1};
    const PetscScalar values[]  = {-1, 2 - tiny, -1, tiny};

    PetscCall(MatSetValues(A, 1, &i, 4, columns, values, INSERT_VALUES));
  }
  PetscCall(TestAssemble(A));
  PetscCall(CaseCreate(&c, A, ACCELERATE "-ksp_max_it 1 -seed %d", (int)seed));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.rung = rung}));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

/* Each third row is a constraint, so a stride of 9 or 15 would meet none. */
static PetscErrorCode SeesConstraints(PetscInt n)
{
  Decisions found;
  Case      c;

  PetscCall(CaseCreateOnSaddle(&c, (TestSaddle){.n = n, .viscosity = 1, .interleaved = PETSC_TRUE}, "-ksp_max_it 1"));
  PetscCall(CaseFails(&c));
  PetscCall(TestGetDecisions(c.ksp, &found));
  CaseExpect(&c, found.sample.hollow, "The zeros on the diagonal are missed");
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  for (PetscInt n = 25; n <= 145; n += 40) PetscCall(SeesConstraints(n));
  for (uint64_t seed = 1; seed <= 30; seed++) {
    PetscCall(StartsOn("plain", seed, 0.005, 0.0045)); /* as on tetrahedra across a jump of 10⁴ */
    PetscCall(StartsOn("coarse", seed, 0.005, 0));
  }
  return PETSC_SUCCESS;
}
