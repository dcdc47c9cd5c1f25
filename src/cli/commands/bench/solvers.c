/* The solvers that the benchmark knows, and the user's choice among them. */
#include "cli/commands/bench/bench.h"
#include "cli/problems/checks/direct.h"

#define FEW_INPUTS 3

#define BOOMER " -pc_hypre_boomeramg_"

/* hypre's own defaults, where PETSc's are older and far dearer. Forward sweeps down and backward sweeps up keep the cycle symmetric.
   PETSc passes on the block size, so a system's unknowns coarsen apart. To interpolate its rotations too costs more than it saves. */
#define HYPRE_OPTIONS \
  "-pc_type hypre" BOOMER "coarsen_type HMIS" BOOMER "interp_type ext+i" BOOMER "P_max 4" BOOMER "no_CF" BOOMER \
  "relax_type_down l1-Gauss-Seidel" BOOMER "relax_type_up backward-l1-Gauss-Seidel"

/* The usual thresholds for 2-D and 3-D; a matrix does not say which it is. An aggressive level trades iterations for set-up. */
static const Tuning hypre_tunings[] = {
    {"3d-aggressive", BOOMER "strong_threshold 0.5" BOOMER "agg_nl 1"},
    {"2d-aggressive", BOOMER "strong_threshold 0.25" BOOMER "agg_nl 1"},
    {"3d", BOOMER "strong_threshold 0.5"},
    {"2d", BOOMER "strong_threshold 0.25"},
    {0},
};

#define CG    "-ksp_type cg"
#define GMRES "-ksp_type gmres"

static const Solver known[] = {
    {.name = "jbua", .role = SOLVER_PAPER, .general = ""},
    {.name = "accelerated", .role = SOLVER_ACCELERATED, .general = ""},
    {.name = "richardson", .role = SOLVER_SIMPLE, .general = "-ksp_type richardson"},
    {.name      = "chebyshev",
     .role      = SOLVER_SIMPLE,
     .needs     = SYMMETRY_HERMITIAN,
     .symmetric = "-ksp_type chebyshev -ksp_chebyshev_esteig 0.9,0,0,1.1 -ksp_chebyshev_esteig_steps 30 -ksp_chebyshev_esteig_noisy"},
    {.name = "cg", .role = SOLVER_BASELINE, .needs = SYMMETRY_HERMITIAN, .symmetric = CG},
    {.name = "gmres", .role = SOLVER_BASELINE, .general = GMRES},
    {.name = "bcgs", .role = SOLVER_BASELINE, .general = "-ksp_type bcgs"},
    {.name = "icc", .role = SOLVER_STRONG, .needs = SYMMETRY_POSITIVE, .symmetric = CG, .common = "-pc_type bjacobi -sub_pc_type icc"},
    {.name = "ilu", .role = SOLVER_STRONG, .general = GMRES, .common = "-pc_type bjacobi -sub_pc_type ilu"},
    {.name = "pcjbua", .role = SOLVER_STRONG, .needs = SYMMETRY_POSITIVE, .symmetric = CG, .general = GMRES, .common = "-pc_type jbua"},
    {.name = "gamg", .role = SOLVER_STRONG, .needs = SYMMETRY_POSITIVE, .symmetric = CG, .general = GMRES, .common = "-pc_type gamg"},
    {.name      = "hypre",
     .role      = SOLVER_STRONG,
     .needs     = SYMMETRY_POSITIVE,
     .symmetric = CG,
     .general   = GMRES,
     .common    = HYPRE_OPTIONS,
     .tunings   = hypre_tunings,
     .missing   = !PetscDefined(HAVE_HYPRE)},
    {.name = "direct", .role = SOLVER_DIRECT, .needs = SYMMETRY_POSITIVE, .symmetric = "", .general = "", .missing = !DIRECT_AVAILABLE},
};

static PetscErrorCode Add(Bench *bench, const Solver *solver)
{
  PetscFunctionBegin;
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (!strcmp(bench->solvers[s].name, solver->name)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(bench->nsolvers < MAX_SOLVERS, bench->comm, PETSC_ERR_USER_INPUT, "At most %d solvers can be compared", MAX_SOLVERS);
  bench->solvers[bench->nsolvers++] = *solver;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddNamed(Bench *bench, const char name[])
{
  const int usual = !strcmp(name, "default"), all = !strcmp(name, "all") || (usual && bench->nproblems <= FEW_INPUTS);
  int       found = 0;

  PetscFunctionBegin;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(known); k++) {
    const int named = !strcmp(name, known[k].name);

    PetscCheck(!named || !known[k].missing, bench->comm, PETSC_ERR_SUP,
               "This PETSc was configured without the package behind the solver %s", name);
    if (known[k].missing || !(named || all || (usual && known[k].role < SOLVER_STRONG))) continue;
    PetscCall(Add(bench, &known[k]));
    found = 1;
  }
  PetscCheck(found, bench->comm, PETSC_ERR_USER_INPUT,
             "Unknown solver \"%s\"; see jbua bench -help, or give its options: -custom '-ksp_type %s'", name, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCustom(Bench *bench, const char list[])
{
  char *rest;
  int   count = 0;

  PetscFunctionBegin;
  PetscCall(PetscStrallocpy(list, &bench->custom));
  for (char *options = strtok_r(bench->custom, ";", &rest); options; options = strtok_r(NULL, ";", &rest)) {
    Solver solver = {.role = SOLVER_CUSTOM, .general = options + strspn(options, " ")};

    if (!solver.general[0]) continue;
    PetscCheck(solver.general[0] == '-', bench->comm, PETSC_ERR_USER_INPUT,
               "-custom takes PETSc options, such as '-ksp_type minres', not \"%s\"", options);
    PetscCall(PetscSNPrintf(solver.name, sizeof(solver.name), "custom%d", ++count));
    PetscCall(Add(bench, &solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchChooseSolvers(Bench *bench)
{
  char       *names[MAX_SOLVERS];
  PetscInt    count  = MAX_SOLVERS;
  const char *custom = NULL;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetStringArray(NULL, NULL, "-solvers", names, &count, NULL));
  if (!count) PetscCall(AddNamed(bench, "default"));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(AddNamed(bench, names[i]));
    PetscCall(PetscFree(names[i]));
  }
  PetscCall(PetscOptionsFindPair(NULL, NULL, "-custom", &custom, NULL));
  if (custom) PetscCall(AddCustom(bench, custom));
  PetscFunctionReturn(PETSC_SUCCESS);
}
