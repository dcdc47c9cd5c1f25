/* Generation by generation, the solver's iterates, fitness and factors equal those of a literal dense implementation of the paper's
   section 3. The two share only their random numbers. Ranks: 1 3 */
#include "method/settings.h"
#include "base/random.h"
#include "support/cases.h"

enum {
  ORDER   = 21,
  LARGEST = 6, /* population */
  SEED    = 5
};

typedef PetscReal Vector[ORDER];

typedef struct {
  PetscReal        coupling, diagonal; /* a_ij = coupling (0, 1), a_ii = diagonal (1, 2) */
  int              size;
  PetscReal        spread, first_omega; /* slot i starts with (2 i + 1) first_omega */
  const PetscReal *R;
  PetscBool        unguarded, gauss_seidel, fixed;
} Setup;

typedef struct {
  Setup     setup;
  Vector    A[ORDER], b, x[LARGEST];
  PetscReal omega[LARGEST], upper, fitness[LARGEST], best; /* fitness is that of the last offspring */
  int       generation, halvings, redraws;
} Literal;

static PetscReal RowResidual(const Literal *p, int i, const Vector x)
{
  PetscReal r = p->b[i];

  for (int j = 0; j < ORDER; j++) r -= p->A[i][j] * x[j];
  return r;
}

static PetscReal Error(const Literal *p, const Vector x)
{
  PetscReal norm = 0;

  for (int i = 0; i < ORDER; i++) norm = hypot(norm, RowResidual(p, i, x));
  return norm;
}

static int Fittest(const Literal *p)
{
  int fittest = 0;

  for (int s = 1; s < p->setup.size; s++)
    if (Error(p, p->x[s]) < Error(p, p->x[fittest])) fittest = s;
  return fittest;
}

/* Step 1 */
static void Initialise(Literal *p, Setup setup)
{
  uint64_t state = 1;

  *p = (Literal){.setup = setup, .upper = 2};
  for (int i = 0; i < ORDER; i++) {
    for (int j = 0; j < ORDER; j++) p->A[i][j] = setup.coupling * TestUniform(&state, 0, 1);
    p->A[i][i] = setup.diagonal * TestUniform(&state, 1, 2);
    p->b[i]    = TestUniform(&state, 0, 10);
  }
  for (int s = 0; s < setup.size; s++) {
    p->omega[s] = (2 * s + 1) * (setup.first_omega != 0 ? setup.first_omega : 1.0 / setup.size);
    p->upper    = PetscMax(p->upper, p->omega[s]);
    for (int i = 0; i < ORDER; i++) p->x[s][i] = JBUAUniform(SEED, JBUA_STREAM_FOUNDERS + s, i, -setup.spread, setup.spread);
    p->fitness[s] = Error(p, p->x[s]);
  }
  p->best = Error(p, p->x[Fittest(p)]);
}

/* Step 2: eq. (12), by default with eq. (15) */
static void Recombine(const Literal *p, int s, Vector y)
{
  const int size = p->setup.size, fittest = Fittest(p);

  for (int i = 0; i < ORDER; i++) {
    y[i] = p->setup.R ? 0 : 0.99 * p->x[fittest][i] + 0.01 * p->x[s][i];
    for (int t = 0; p->setup.R && t < size; t++) y[i] += p->setup.R[s * size + t] * p->x[t][i];
  }
}

/* Step 3: eq. (7) */
static void Mutate(const Literal *p, PetscReal omega, Vector y)
{
  Vector old;

  memcpy(old, y, sizeof(old));
  for (int i = 0; i < ORDER; i++) y[i] += omega / p->A[i][i] * RowResidual(p, i, p->setup.gauss_seidel ? y : old);
}

static void Rank(const Literal *p, int ranking[])
{
  for (int s = 0; s < p->setup.size; s++) {
    int place = 0;

    for (int t = 0; t < p->setup.size; t++) place += p->fitness[t] < p->fitness[s] || (p->fitness[t] == p->fitness[s] && t < s);
    ranking[place] = s;
  }
}

/* Step 4: eq. (14) */
static void Adapt(Literal *p, const int ranking[])
{
  for (int k = 0; k < p->setup.size; k += 2) {
    const int       y = ranking[k], x = ranking[k + 1], draw = (p->generation - 1) * p->setup.size + k;
    const PetscReal omega_x = p->omega[x], omega_y = p->omega[y], lower = 0;

    if (p->fitness[x] == p->fitness[y]) continue;
    p->omega[x] = (0.5 + JBUAUniform(SEED, JBUA_STREAM_ADAPTATION, draw, -0.01, 0.01)) * (omega_x + omega_y);
    p->omega[y] += JBUAUniform(SEED, JBUA_STREAM_ADAPTATION, draw + 1, 0.008, 0.012) * ((omega_y > omega_x ? p->upper : lower) - omega_y);
  }
}

static void RedrawIfStuck(Literal *p)
{
  const int size = p->setup.size;

  for (int s = 0; s < size; s++)
    if (PetscAbsReal(p->omega[s]) >= 1e-3) return;
  for (int s = 0; s < size; s++) p->omega[s] = JBUAUniform(SEED, JBUA_STREAM_REDRAW, p->generation * size + s, 0, p->upper);
  p->redraws++;
}

static void Evolve(Literal *p)
{
  const int size = p->setup.size, guarded = !p->setup.unguarded && !p->setup.fixed;
  int       ranking[LARGEST]   = {0};
  Vector    offspring[LARGEST] = {{0}};

  p->generation++;
  for (int s = 0; s < size; s++) {
    Recombine(p, s, offspring[s]);
    Mutate(p, p->omega[s], offspring[s]);
    p->fitness[s] = Error(p, offspring[s]);
  }
  Rank(p, ranking);
  if (guarded && p->fitness[ranking[0]] > 1e3 * p->best) {
    for (int s = 0; s < size; s++) p->omega[s] /= 2;
    p->halvings++;
  } else {
    if (!p->setup.fixed) Adapt(p, ranking);
    for (int s = 0; s < size; s++) memcpy(p->x[s], offspring[ranking[s / 2]], sizeof(Vector)); /* step 5 */
    p->best = PetscMin(p->best, p->fitness[ranking[0]]);
  }
  if (guarded) RedrawIfStuck(p);
}

static PetscErrorCode Fill(Vec v, const Vector values)
{
  PetscScalar *array;
  PetscInt     start, end;

  PetscCall(VecGetOwnershipRange(v, &start, &end));
  PetscCall(VecGetArray(v, &array));
  for (PetscInt i = start; i < end; i++) array[i - start] = values[i];
  return VecRestoreArray(v, &array);
}

typedef struct {
  Literal literal;
  Case    c;
} Pair;

static PetscErrorCode Compare(KSP ksp, PetscInt its, PetscReal norm, void *ctx)
{
  Literal         *p = &((Pair *)ctx)->literal;
  const Case      *c = &((Pair *)ctx)->c;
  const PetscReal *omega, *fitness;
  PetscReal        distance;
  PetscInt         size;
  Vec              x, expected;

  if (its) Evolve(p);
  PetscCall(KSPJBUAGetEvolvedOmega(ksp, &size, &omega));
  PetscCall(KSPJBUAGetFitness(ksp, NULL, &fitness));
  CaseExpect(c, its == p->generation && size == p->setup.size, "Iteration %d has %d individuals", (int)its, (int)size);
  for (int s = 0; s < size; s++) {
    CaseExpect(c, PetscIsCloseAtTol(omega[s], p->omega[s], 1e-12, 0), "Generation %d: factor %d is %.15g, not %.15g", p->generation, s,
               (double)omega[s], (double)p->omega[s]);
    CaseExpect(c, PetscIsCloseAtTol(fitness[s], p->fitness[s], 1e-7, 1e-11), "Generation %d: fitness %d is %.15g, not %.15g", p->generation,
               s, (double)fitness[s], (double)p->fitness[s]);
  }
  CaseExpect(c, PetscIsCloseAtTol(norm, Error(p, p->x[Fittest(p)]), 1e-7, 1e-11), "Generation %d: norm %g", p->generation, (double)norm);
  PetscCall(KSPBuildSolution(ksp, NULL, &x));
  PetscCall(VecDuplicate(x, &expected));
  PetscCall(Fill(expected, p->x[Fittest(p)]));
  PetscCall(TestDistance(x, expected, &distance));
  CaseExpect(c, distance < 1e-9, "Generation %d: x is off by %g", p->generation, (double)distance);
  return VecDestroy(&expected);
}

static PetscErrorCode Run(Setup setup, int least_halvings, int least_redraws)
{
  const char *const kernels[] = {"", PLAIN, PACKED};

  for (PetscInt k = 0; k < (PetscGlobalSize == 1 ? Length(kernels) : 1); k++) {
    Pair     pair;
    Literal *p = &pair.literal;
    Case    *c = &pair.c;
    Mat      A;

    Initialise(p, setup);
    PetscCall(TestDenseMatrix(ORDER, (const PetscReal *)p->A, &A));
    PetscCall(CaseCreate(c, A,
                         "%s-ksp_rtol 1e-6 -ksp_max_it 40 -ksp_divtol 1e30 -ksp_jbua_seed %d -ksp_jbua_population %d -ksp_jbua_spread %g "
                         "-ksp_jbua_safeguard %d -ksp_jbua_mutation %s -ksp_jbua_adaptation %s",
                         kernels[k], SEED, setup.size, (double)setup.spread, !setup.unguarded,
                         setup.gauss_seidel ? "gauss_seidel" : "jacobi", setup.fixed ? "none" : "uniform"));
    if (setup.first_omega != 0) PetscCall(KSPJBUASetOmega(c->ksp, setup.size, p->omega));
    if (setup.R) PetscCall(KSPJBUASetRecombination(c->ksp, setup.size, setup.R));
    PetscCall(Fill(c->b, p->b));
    PetscCall(KSPMonitorSet(c->ksp, Compare, &pair, NULL));
    PetscCall(CaseSolve(c));
    PetscCall(CaseExpectHonest(c));
    CaseExpect(c, c->its >= 5 && c->its == p->generation, "%d generations, of which %d were compared", c->its, p->generation);
    CaseExpect(c, p->halvings >= least_halvings && p->redraws >= least_redraws, "The safeguard was not needed");
    PetscCall(CaseDestroy(c));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static void DrawStochastic(int size, PetscReal R[])
{
  uint64_t state = 3;

  for (int s = 0; s < size; s++) {
    PetscReal left = 1;

    for (int t = 0; t < size; t++) left -= R[s * size + t] = t == size - 1 ? left : left * TestUniform(&state, 0, 0.6);
  }
}

PetscErrorCode Test(void)
{
  for (int size = 2; size <= (PetscGlobalSize == 1 ? LARGEST : 4); size += 2) {
    for (PetscInt spread = 0; spread <= 30; spread += 30) {
      PetscReal R[LARGEST * LARGEST];

      DrawStochastic(size, R);
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 6, .size = size, .spread = spread}, 0, 0));
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 6, .size = size, .spread = spread, .R = R}, 0, 0));
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 6, .size = size, .spread = spread, .fixed = PETSC_TRUE}, 0, 0));
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 6, .size = size, .spread = spread, .first_omega = 0.9}, 0,
                    0)); /* the last factor widens the bounds */
      PetscCall(
          Run((Setup){.coupling = 1, .diagonal = 1, .size = size, .spread = spread, .first_omega = 0.6, .unguarded = PETSC_TRUE}, 0, 0));
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 0.1, .size = size, .spread = spread, .first_omega = 0.18}, 1, 0));
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 1e-4, .size = size, .spread = spread, .first_omega = 0.18}, 1,
                    0)); /* the very first offspring are discarded */
      if (!spread) PetscCall(Run((Setup){.coupling = -1, .diagonal = 2, .size = size, .spread = spread, .first_omega = 5e-5}, 0, 1));
      if (PetscGlobalSize > 1) continue; /* Gauss-Seidel sweeps stop at a rank's edge */
      PetscCall(Run((Setup){.coupling = 1, .diagonal = 3, .size = size, .spread = spread, .gauss_seidel = PETSC_TRUE}, 0, 0));
      PetscCall(Run(
          (Setup){.coupling = 1, .diagonal = 3, .size = size, .spread = spread, .R = R, .gauss_seidel = PETSC_TRUE, .fixed = PETSC_TRUE}, 0,
          0));
    }
  }
  return PETSC_SUCCESS;
}
