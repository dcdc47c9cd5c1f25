/* With the rescue off, accelerated mode costs at most 2.5 times what the best of PETSc's CG, MINRES, GMRES and BiCGStab with Jacobi does,
   or 3 times without the packed kernel, plus one set-up of the careful rung, in a first solve and in a repeated one. It finds what LU
   finds. Costs are by the model, for the peers' iterations too. The systems are a seeded family of flows and of clustered spectra, and the
   small finite-element systems of
   ../shared. -cases N and -first K choose among the family, and -table prints every case. */
#include "cli/problems/nodes.h"
#include "support/decisions.h"

typedef enum {
  UNIFORM,
  POINT,
  NOISE,
  WAVE
} Load;

typedef struct {
  PetscInt  n, layers;
  PetscReal peclet, contrast, stretch, shift, decades;
  PetscBool vortex, upwind;
  Load      load;
} Flow;

static PetscBool table;
static int       violations;

/* In two cases of three it is `usual`. */
static PetscReal Draw(uint64_t *state, PetscReal usual, PetscReal lowest_power, PetscReal highest_power)
{
  const PetscReal value = PetscPowReal(10, TestUniform(state, lowest_power, highest_power));

  return TestUniform(state, 0, 3) < 2 ? usual : value;
}

static Flow DrawFlow(uint64_t state)
{
  Flow f = {.layers = state % 4 == 3 ? 9 : 1, .load = (Load)(state / 4 % 4)};

  f.n        = (PetscInt)(f.layers > 1 ? TestUniform(&state, 8, 16) : TestUniform(&state, 16, 56));
  f.peclet   = TestUniform(&state, 0, 3) < 1 ? 0 : PetscPowReal(10, TestUniform(&state, -3, 1.5));
  f.contrast = Draw(&state, 1, 0, 6);
  f.stretch  = Draw(&state, 1, 0, 3);
  f.shift    = Draw(&state, 0, -3, 1);
  f.decades  = Draw(&state, 0, -1, 0.5);
  f.vortex   = (PetscBool)(TestUniform(&state, 0, 2) < 1);
  f.upwind   = (PetscBool)(TestUniform(&state, 0, 2) < 1);
  if (f.shift < 0.3 && TestUniform(&state, 0, 2) < 1) f.shift = -f.shift;
  return f;
}

static PetscReal Conductivity(const Flow *f, const PetscInt at[3])
{
  return at[0] % 10 > 4 && at[1] % 10 > 4 ? f->contrast : 1;
}

/* Finite volumes, with the walls held at zero. */
static PetscErrorCode AddRow(const Flow *f, PetscInt row, Mat A, Vec b)
{
  const PetscInt  sizes[3] = {f->n, f->n, f->layers}, strides[3] = {1, f->n, f->n * f->n};
  const PetscInt  at[3] = {row % f->n, row / f->n % f->n, row / f->n / f->n};
  const PetscReal x = (at[0] + 0.5) / f->n, y = (at[1] + 0.5) / f->n;
  const PetscReal wind[3]  = {f->vortex ? 2 * y - 1 : 0.8, f->vortex ? 1 - 2 * x : 0.5, 0.3};
  const PetscReal loads[]  = {1, row == f->n * f->n / 3, TestUniform(&(uint64_t){(uint64_t)row}, -1, 1),
                              PetscSinReal(5 * x) * PetscExpReal(y)};
  PetscReal       diagonal = f->shift;

  for (int face = 0; face < (f->layers > 1 ? 6 : 4); face++) {
    const int axis = face / 2, side = face % 2 ? 1 : -1;
    PetscInt  next[3] = {at[0], at[1], at[2]};

    next[axis] += side;

    const PetscBool inside    = (PetscBool)(next[axis] >= 0 && next[axis] < sizes[axis]);
    const PetscReal flux      = f->peclet * wind[axis] * side / 2;
    const PetscReal diffusion = (axis == 1 ? f->stretch : 1) * 2 / (1 / Conductivity(f, at) + 1 / Conductivity(f, inside ? next : at)) +
                                (f->upwind ? PetscAbsReal(flux) : 0);

    diagonal += diffusion;
    if (inside) PetscCall(MatSetValue(A, row, row + side * strides[axis], flux - diffusion, INSERT_VALUES));
  }
  PetscCall(MatSetValue(A, row, row, diagonal, INSERT_VALUES));
  return VecSetValue(b, row, loads[f->load], INSERT_VALUES);
}

static PetscErrorCode CreateFlow(Flow f, Mat *A, Vec *b)
{
  const PetscInt size = f.n * f.n * f.layers;
  Vec            scaling;
  uint64_t       state = 5;

  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 7, NULL, A));
  PetscCall(MatCreateVecs(*A, &scaling, b));
  for (PetscInt row = 0; row < size; row++) {
    PetscCall(AddRow(&f, row, *A, *b));
    PetscCall(VecSetValue(scaling, row, PetscPowReal(10, f.decades * TestUniform(&state, -1, 1)), INSERT_VALUES));
  }
  PetscCall(TestAssemble(*A));
  PetscCall(MatDiagonalScale(*A, scaling, NULL));
  PetscCall(VecPointwiseMult(*b, *b, scaling));
  return VecDestroy(&scaling);
}

/* Pairs [1 c; c 1] have the eigenvalues 1 ± c, so a few values of c give a few clusters, each of that relative width. */
static PetscErrorCode CreateClusters(PetscInt size, PetscInt clusters, PetscReal width, Mat *A, Vec *b)
{
  uint64_t state = 7;

  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 2, NULL, A));
  for (PetscInt i = 0; i < size; i += 2) {
    const PetscReal c = 1 - PetscPowReal(10, -4.0 * (i / 2 % clusters + 0.2) / clusters) * (1 + width * TestUniform(&state, -1, 0));

    PetscCall(MatSetValues(*A, 2, (PetscInt[]){i, i + 1}, 2, (PetscInt[]){i, i + 1}, (PetscScalar[]){1, c, c, 1}, INSERT_VALUES));
  }
  PetscCall(TestAssemble(*A));
  PetscCall(MatCreateVecs(*A, NULL, b));
  return TestNoise(*b, 3);
}

static PetscErrorCode Attempt(Case *c, Vec b, Vec exact, PetscBool *right)
{
  PetscReal error;

  PetscCall(VecCopy(b, c->b));
  PetscCall(CaseSolve(c));
  PetscCall(TestDistance(c->x, exact, &error));
  *right = (PetscBool)(c->reason > 0 && error < 1e-4);
  return PETSC_SUCCESS;
}

/* The least cost, if that is within the limit. */
static PetscErrorCode RunPeers(Mat A, Vec b, Vec exact, const JBUATraits *traits, PetscReal *limit, const char *best[])
{
  const struct {
    KSPType   type;
    JBUARoute like;
    int       products;
  } peers[] = {{KSPBCGS, JBUA_ROUTE_CG, 2}, {KSPCG, JBUA_ROUTE_CG, 1}, {KSPMINRES, JBUA_ROUTE_MINRES, 1}, {KSPGMRES, JBUA_ROUTE_GCR, 1}};

  *best = NULL;
  for (PetscInt k = 0; k < Length(peers); k++) {
    const PetscReal each = peers[k].products * JBUAGenerationCost(traits, (JBUAPlan){.route = peers[k].like, .sweeps = 1}, 15);
    PetscBool       right;
    Case            c;

    if (*limit < each) continue;
    PetscCall(CaseCreate(&c, A, "-ksp_type %s -pc_type jacobi -ksp_max_it %d", peers[k].type, (int)PetscMin(*limit / each, 3000)));
    PetscCall(Attempt(&c, b, exact, &right));
    if (right) *limit = each * c.its, *best = peers[k].type;
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* The peers need run only until they can no longer break the bound. A failure costs without end. */
static PetscErrorCode Compare(const char name[], Mat A, Vec b)
{
  const char *best;
  PetscBool   right;
  PetscReal   costs[2];
  Decisions   found;
  Case        direct, c;

  PetscCall(CaseCreate(&direct, A, "-ksp_type preonly -pc_type lu"));
  PetscCall(VecCopy(b, direct.b));
  PetscCall(CaseSolve(&direct));
  PetscCall(CaseCreate(&c, A, ACCELERATE NO_RESCUE));
  for (int solve = 0; solve < 2; solve++) {
    PetscCall(Attempt(&c, b, direct.x, &right));
    PetscCall(CaseExpectHonest(&c));
    PetscCall(TestGetDecisions(c.ksp, &found));
    costs[solve] = right ? found.cost : PETSC_INFINITY;
  }
  PetscCall(PetscArrayzero(found.traits.ready, JBUA_RUNGS));

  const PetscReal product  = JBUAProductCost(&found.traits.census),
                  grace    = JBUASetUpCost(&found.traits, (JBUAPlan){.rung = JBUA_RUNG_CAREFUL});
  const PetscReal breaking = (PetscMax(costs[0], costs[1]) - grace) / (found.traits.may_pack ? 2.5 : 3);
  PetscReal       limit    = table ? PETSC_INFINITY : breaking;

  PetscCall(RunPeers(A, b, direct.x, &found.traits, &limit, &best));

  const PetscBool slow = (PetscBool)(best && limit < breaking);

  violations += slow;
  if (slow || table)
    PetscCall(PetscPrintf(PETSC_COMM_SELF, "%-4s %7.3g %7.3g %-7s %-6s %7.3g  %s\n", slow ? "SLOW" : "ok", (double)(costs[0] / product),
                          (double)(costs[1] / product), found.rung, best ? best : "-", (double)(limit / product), name));
  PetscCall(CaseDestroy(&c));
  return CaseDestroy(&direct);
}

static PetscErrorCode CompareAndDestroy(const char name[], Mat A, Vec b)
{
  PetscCall(Compare(name, A, b));
  PetscCall(MatDestroy(&A));
  return VecDestroy(&b);
}

static PetscErrorCode Meshes(void)
{
  const char *const names[] = {"poisson_tet_p1", "poisson_tet_p2",    "poisson_tri_p1",       "jump_tet_p1",
                               "dg_tri_p1",      "elasticity_tet_p1", "elasticity_hex_q1",    "maxwell_tet",
                               "heat_tet_p1",    "mass_tet_p2",       "advection_supg_tet_p1"};

  for (PetscInt k = 0; k < Length(names); k++) {
    char   path[PETSC_MAX_PATH_LEN];
    System system;
    Nodes  nodes;

    PetscCall(TestFindShared("systems/small", names[k], ".petsc.xz", path));
    PetscCall(SystemLoad(PETSC_COMM_WORLD, path, NULL, INTERCHANGE_NEVER, &system));
    PetscCall(NodesAttach(PETSC_COMM_WORLD, &(Nodes){0}, &system, &nodes));
    PetscCall(Compare(names[k], system.A, system.b));
    PetscCall(SystemDestroy(&system));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscInt first = 0, cases = 120;
  char     name[256];
  Mat      A;
  Vec      b;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-cases", &cases, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-table", &table, NULL));
  for (PetscInt k = first; k < first + cases; k++) {
    const Flow f = DrawFlow((uint64_t)k);

    PetscCall(PetscSNPrintf(name, sizeof(name),
                            "flow %d: %d^2 by %d, Peclet %.2g%s%s, contrast %.2g, stretch %.2g, shift %.2g, scaled %.2g, load %d", (int)k,
                            (int)f.n, (int)f.layers, (double)f.peclet, f.vortex ? " vortex" : "", f.upwind ? " upwind" : "",
                            (double)f.contrast, (double)f.stretch, (double)f.shift, (double)f.decades, (int)f.load));
    PetscCall(CreateFlow(f, &A, &b));
    PetscCall(CompareAndDestroy(name, A, b));
  }
  for (PetscInt k = 0; k < 9 && cases > 1; k++) {
    const PetscInt  clusters = 2 << k % 3;
    const PetscReal width    = (PetscReal[]){0, 1e-4, 0.03}[k / 3];

    PetscCall(PetscSNPrintf(name, sizeof(name), "%d pairs of clusters, of width %g", (int)clusters, (double)width));
    PetscCall(CreateClusters(20000, clusters, width, &A, &b));
    PetscCall(CompareAndDestroy(name, A, b));
  }
  Expect(!violations, "%d systems of the family break the bound", violations);
  if (cases > 1 && !PetscDefined(USE_COMPLEX)) PetscCall(Meshes()); /* the files hold real numbers */
  Expect(!violations, "%d meshes break the bound", violations);
  return PETSC_SUCCESS;
}
