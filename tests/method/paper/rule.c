/* KSPJBUASetAdaptationFunction(): eq. (14) as a user's rule repeats the paper's method, the theorem checks judge a rule by the moves that
   it makes, and a rule that goes wrong on one rank is an error on all. Ranks: 1 2 */
#include "support/cases.h"

typedef enum {
  PAPER,
  RETREAT, /* both factors move the wrong way */
  NOT_FINITE,
  BY_RANK,
  FAILING
} Kind;

typedef struct {
  Kind     kind;
  PetscInt calls, generation;
} Rule;

static PetscErrorCode Adapt(KSP ksp, PetscInt generation, const PetscReal fitness[2], const PetscReal random[2], PetscReal omega[2],
                            void *ctx)
{
  Rule           *rule = ctx;
  const PetscReal x = omega[0], y = omega[1];
  PetscMPIInt     rank, ranks;

  PetscCallMPI(MPI_Comm_rank(PetscObjectComm((PetscObject)ksp), &rank));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)ksp), &ranks));
  Expect(fitness[0] > fitness[1], "The fitter individual comes first");
  rule->calls++;
  rule->generation = generation;
  omega[0]         = (0.49 + 0.02 * random[0]) * (x + y);
  omega[1]         = y + (0.008 + 0.004 * random[1]) * ((y > x ? 2 : 0) - y);
  if (rule->kind == RETREAT) omega[0] = x + 0.01 * (x - y), omega[1] = y + 0.01 * (x - y);
  if (rank < ranks - 1) return PETSC_SUCCESS;
  if (rule->kind == NOT_FINITE) omega[1] = NAN;
  if (rule->kind == BY_RANK) omega[0] += 1e-12;
  return rule->kind == FAILING ? PETSC_ERR_USER : PETSC_SUCCESS;
}

static PetscErrorCode Create(Case *c, Rule *rule, const char options[])
{
  PetscCall(CaseCreateOnGrid(c, (TestGrid){.nx = 6, .ny = 5, .shift = 2}, "-ksp_max_it 12 %s", options));
  return KSPJBUASetAdaptationFunction(c->ksp, rule ? Adapt : NULL, rule);
}

static PetscErrorCode CountConfirmed(const Case *c, PetscInt *confirmed)
{
  *confirmed = 0;
  for (JBUAClaim claim = JBUA_CLAIM_WORSE; claim <= JBUA_CLAIM_BETTER; claim++) {
    PetscInt count;

    PetscCall(KSPJBUAGetVerdictCount(c->ksp, claim, JBUA_VERDICT_VIOLATED, &count));
    Expect(!count, "Claim %d is violated", (int)claim);
    PetscCall(KSPJBUAGetVerdictCount(c->ksp, claim, JBUA_VERDICT_CONFIRMED, &count));
    *confirmed += count;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TestChecked(PetscInt population, PetscViewer viewer)
{
  Rule     rules[3] = {[1] = {.kind = PAPER}, [2] = {.kind = RETREAT}};
  PetscInt confirmed[3];
  Case     c[3];

  for (int i = 0; i < 3; i++) {
    PetscCall(Create(&c[i], i ? &rules[i] : NULL, ""));
    PetscCall(KSPJBUASetPopulation(c[i].ksp, population));
    PetscCall(KSPJBUASetCheckTheorems(c[i].ksp, viewer, PETSC_VIEWER_ASCII_INFO));
    PetscCall(CaseSolve(&c[i]));
    PetscCall(CountConfirmed(&c[i], &confirmed[i]));
  }
  PetscCall(CaseExpectSolution(&c[1], c[0].x, 1e-13));
  PetscCall(CaseExpectView(&c[1], "adaptation by the user's function"));
  Expect(rules[1].generation == 12 && rules[1].calls == 12 * population / 2, "%d calls", (int)rules[1].calls);
  Expect(confirmed[0] > 0 && confirmed[1] == confirmed[0] && !confirmed[2], "%d, %d and %d moves confirmed", (int)confirmed[0],
         (int)confirmed[1], (int)confirmed[2]);
  for (int i = 0; i < 3; i++) PetscCall(CaseDestroy(&c[i]));
  return PETSC_SUCCESS;
}

static PetscErrorCode TestIdle(const char options[])
{
  Rule rule = {.kind = PAPER};
  Case c;

  PetscCall(Create(&c, &rule, options));
  PetscCall(CaseSolve(&c));
  CaseExpect(&c, !rule.calls && c.its > 0, "%d calls", (int)rule.calls);
  return CaseDestroy(&c);
}

static PetscErrorCode TestRefused(Kind kind, const char message[])
{
  Rule rule = {.kind = kind};
  Case c;

  PetscCall(Create(&c, &rule, ""));
  ExpectError(KSPSolve(c.ksp, c.b, c.x), message);
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  FILE       *file = tmpfile();
  PetscViewer viewer;
  PetscMPIInt ranks;

  Expect(file, "No temporary file");
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(TestChecked(2, viewer));
  PetscCall(TestChecked(4, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  (void)fclose(file);
  PetscCall(TestIdle("-ksp_jbua_adaptation none"));
  PetscCall(TestIdle(ACCELERATE));
  PetscCall(TestRefused(NOT_FINITE, "not finite"));
  PetscCall(TestRefused(FAILING, "function failed"));
  return ranks > 1 ? TestRefused(BY_RANK, "same factors on every rank") : PETSC_SUCCESS;
}
