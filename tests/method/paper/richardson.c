/* On each shared matrix that Richardson with Jacobi solves in 9,000 iterations at its best fixed factor, the paper's method, untuned,
   takes at most twice that count plus 10, and 1.1 times it in the median. */
#include "support/cases.h"

enum {
  LIMIT = 9000
};

typedef struct {
  PetscInt  count;
  PetscReal ratio[100];
} Ratios;

/* Lowers *best, and then sets *at, if this factor takes fewer iterations. A run that can no longer win is cut short. */
static PetscErrorCode Try(Case *c, PetscReal omega, int *best, PetscReal *at)
{
  PetscCall(KSPRichardsonSetScale(c->ksp, omega));
  PetscCall(KSPSetTolerances(c->ksp, 1e-8, 0, PETSC_DEFAULT, *best - 1));
  PetscCall(CaseSolve(c));
  if (c->reason > 0) *best = c->its, *at = omega;
  return PETSC_SUCCESS;
}

/* The factor of least spectral radius lies at the edge of divergence, so the fewest iterations may come just below it. A slow
   system gains nothing from a smaller one. */
static PetscErrorCode FewestIterations(Mat A, PetscReal optimum, int *best)
{
  const PetscReal coarse[] = {0.95, 0.75, 0.55, 0.3}, fine[] = {1.05, 0.98, 1.1, 0.9};
  PetscReal       at = 0, centre;
  Case            c;

  PetscCall(CaseCreate(&c, A, "-ksp_type richardson -pc_type jacobi -ksp_norm_type unpreconditioned"));
  *best = LIMIT + 1;
  if (optimum > 0) PetscCall(Try(&c, 0.99 * optimum, best, &at));
  for (PetscInt k = 0; k < Length(coarse) && optimum < 0; k++) {
    PetscCall(Try(&c, coarse[k], best, &at));
    if (c.residual < 1) break;
  }
  centre = at;
  for (PetscInt k = 0; k < Length(fine) && centre > 0; k++)
    if (*best < 1000 || (optimum < 0 && fine[k] > 1)) PetscCall(Try(&c, fine[k] * centre, best, &at));
  return CaseDestroy(&c);
}

static PetscErrorCode Compare(const char name[], PetscBool symmetric, PetscReal optimum, void *ctx)
{
  Ratios *ratios = ctx;
  int     best;
  Mat     A;
  Case    c;

  (void)symmetric;
  if (optimum == 0) return PETSC_SUCCESS;
  PetscCall(TestSharedMatrix(name, &A));
  PetscCall(FewestIterations(A, optimum, &best));
  if (best <= LIMIT && ratios->count < Length(ratios->ratio)) {
    PetscCall(CaseCreate(&c, A, "-ksp_norm_type unpreconditioned -ksp_max_it %d -matrix %s", 2 * best + 10, name));
    PetscCall(CaseConverges(&c));
    ratios->ratio[ratios->count++] = (PetscReal)c.its / best;
    PetscCall(PetscInfo(NULL, "%s: %d generations, %d iterations of Richardson\n", name, c.its, best));
    PetscCall(CaseDestroy(&c));
  }
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  Ratios ratios = {0};

  PetscCall(TestEachSharedMatrix(Compare, &ratios));
  PetscCall(PetscSortReal(ratios.count, ratios.ratio));
  Expect(ratios.count >= 10, "Richardson solves only %d matrices", (int)ratios.count);
  Expect(ratios.ratio[ratios.count / 2] <= 1.1, "The median ratio is %g", (double)ratios.ratio[ratios.count / 2]);
  return PETSC_SUCCESS;
}
