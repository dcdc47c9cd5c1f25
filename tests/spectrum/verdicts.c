/* The theorem checks on records of our own: each hypothesis fails in turn, and wrong adaptation rules are caught.
   The matrix has ρ(ω) = |1 − ω| + 0.5ω, so ω* = 1. Ranks: 1 2 */
#include "spectrum/theorems/check.h"
#include "spectrum/systems.h"

typedef enum {
  RULE_PAPER,
  RULE_RETREAT, /* the less fit factor moves away from the fitter */
  RULE_FOLLOW,  /* the fitter factor moves toward the less fit */
  RULE_FROZEN
} Rule;

typedef struct {
  PetscReal   x, y, p_x;
  Rule        rule;
  const char *worse, *better; /* as the CSV row has them */
} Case;

static PetscReal Rho(PetscReal omega)
{
  return PetscAbsReal(1 - omega) + 0.5 * omega;
}

static JBUAAdaptationStep Adapt(const Case *c)
{
  JBUAAdaptationStep step = {.x_before = c->x, .y_before = c->y, .shift = c->p_x * (c->x + c->y)};

  step.x_after = (0.5 + c->p_x) * (c->x + c->y);
  step.y_after = c->y + 0.01 * ((c->y > c->x ? 2 : 0) - c->y);
  step.delta   = PetscAbsReal(step.y_after - c->y);
  if (c->rule == RULE_RETREAT) step.x_after = 2 * c->x - step.x_after;
  if (c->rule == RULE_FOLLOW) step.y_after = 2 * c->y - step.y_after;
  if (c->rule == RULE_FROZEN) step.x_after = c->x, step.y_after = c->y;
  return step;
}

/* Checks the generations, and returns rank 0's last CSV row on every rank. */
static PetscErrorCode Check(KSP ksp, PetscInt count, const JBUAGeneration generations[], char row[512])
{
  FILE       *file = tmpfile();
  PetscViewer viewer;
  JBUACheck   check;

  PetscFunctionBegin;
  Expect(file, "No temporary file");
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCall(JBUACheckBegin(ksp, KSP_JBUA_MUTATION_JACOBI, &check));
  for (PetscInt k = 0; k < count; k++) PetscCall(JBUACheckGeneration(check, &generations[k]));
  PetscCall(JBUACheckEnd(&check, viewer, PETSC_VIEWER_ASCII_CSV));
  PetscCall(PetscViewerDestroy(&viewer));
  rewind(file);
  for (char line[512]; fgets(line, sizeof(line), file);) PetscCall(PetscStrncpy(row, line, 512));
  (void)fclose(file);
  PetscCallMPI(MPI_Bcast(row, 512, MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Field(const char row[], int column)
{
  for (; column && *row; row++) column -= *row == ',';
  return row;
}

static PetscErrorCode TestStep(KSP ksp, const Case *c, PetscBool known_rho)
{
  JBUAAdaptationStep   step       = Adapt(c);
  const JBUAGeneration generation = {1, 2, 0, 2, (PetscReal[]){c->x, c->y}, (PetscReal[]){2, 1}, 1, &step, JBUA_SAFEGUARD_IDLE};
  const PetscReal      factors[]  = {step.x_before, step.x_after, step.y_before, step.y_after};
  const int            columns[]  = {3, 4, 9, 10};
  char                 row[512]   = "";
  PetscInt             violated[2];

  PetscFunctionBegin;
  PetscCall(Check(ksp, 1, &generation, row));
  Expect(!strncmp(Field(row, 5), c->worse, strlen(c->worse)) && !strncmp(Field(row, 11), c->better, strlen(c->better)),
         "Expected %s and %s in %s", c->worse, c->better, row);
  for (int i = 0; i < 4 && known_rho; i++)
    Expect(PetscAbsReal(strtod(Field(row, columns[i]), NULL) - Rho(factors[i])) < 1e-9, "Wrong rho(%g) in %s", (double)factors[i], row);
  PetscCall(KSPJBUAGetVerdictCount(ksp, JBUA_CLAIM_WORSE, JBUA_VERDICT_VIOLATED, &violated[0]));
  PetscCall(KSPJBUAGetVerdictCount(ksp, JBUA_CLAIM_BETTER, JBUA_VERDICT_VIOLATED, &violated[1]));
  Expect(violated[0] == (c->worse[0] == 'v') && violated[1] == (c->better[0] == 'v'), "The counts disagree with %s", row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A second generation with the factors 0.8 and omega, whose offspring have ratio times their parent's fitness. */
static PetscErrorCode TestContraction(KSP ksp, PetscReal omega, PetscReal ratio, const char verdict[])
{
  PetscReal            factors[]     = {0.8, omega};
  const JBUAGeneration generations[] = {{1, 2, 0, 2, factors, (PetscReal[]){1, 3}, 0, NULL, JBUA_SAFEGUARD_IDLE},
                                        {2, 2, 0, 2, factors, (PetscReal[]){ratio, ratio}, 0, NULL, JBUA_SAFEGUARD_IDLE}};
  char                 row[512]      = "";

  PetscFunctionBegin;
  PetscCall(Check(ksp, 2, generations, row));
  Expect(!strncmp(Field(row, 15), verdict, strlen(verdict)), "Expected %s in %s", verdict, row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  static const Case cases[] = {
      {0.3, 0.7, 0.005, RULE_PAPER, "confirmed,", "confirmed,"},
      {1.6, 1.2, -0.005, RULE_PAPER, "confirmed,", "confirmed,"},
      {0.7, 0.3, 0.005, RULE_PAPER, "outside,order", "outside,order"},
      {0.7, 0.71, -0.009, RULE_PAPER, "outside,tau", "confirmed,"},
      {1.5, 0.9, 0.005, RULE_PAPER, "confirmed,", "outside,sides"},
      {0.5, 0.995, 0.005, RULE_PAPER, "confirmed,", "outside,delta"},
      {0.4, 1.2, 0.005, RULE_PAPER, "too_close,accuracy", "outside,sides"}, /* both have ρ = 0.8 */
      {0.3, 0.7, 0.005, RULE_RETREAT, "violated,", "confirmed,"},
      {1.6, 1.2, 0.005, RULE_FOLLOW, "confirmed,", "violated,"},
      {0.3, 0.7, 0.005, RULE_FROZEN, "violated,", "violated,"},
  };
  FILE *screen = PETSC_STDOUT;
  KSP   ksp;
  Mat   A;

  PetscFunctionBegin;
  PETSC_STDOUT = tmpfile(); /* for the summaries */
  Expect(PETSC_STDOUT, "No temporary file");
  PetscCall(CreateTridiagonal(2, -1, 2, -1, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  ExpectError(KSPJBUAGetVerdictCount(ksp, JBUA_CLAIM_WORSE, JBUA_VERDICT_VIOLATED, &(PetscInt){0}), "No solve has been checked");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(TestStep(ksp, &cases[i], PETSC_TRUE));
  PetscCall(TestContraction(ksp, 0.9, 0.549, "confirmed,"));
  PetscCall(TestContraction(ksp, 0.9, 0.551, "violated,"));
  PetscCall(TestContraction(ksp, 1.5, 0.5, "outside,norm"));
  PetscCall(MatShift(A, -1.5));
  PetscCall(KSPSetUp(ksp));
  PetscCall(TestStep(ksp, &(Case){0.7, 0.3, 0.005, RULE_RETREAT, "outside,no_optimum", "outside,no_optimum"}, PETSC_FALSE));
  PetscCall(MatShift(A, NAN));
  PetscCall(KSPSetUp(ksp));
  PetscCall(TestStep(ksp, &(Case){0.3, 0.7, 0.005, RULE_RETREAT, "too_close,unconverged", "too_close,unconverged"}, PETSC_FALSE));
  PetscCall(KSPDestroy(&ksp));
  PETSC_STDOUT = screen;
  PetscFunctionReturn(PETSC_SUCCESS);
}
