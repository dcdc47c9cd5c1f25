/* What a generation of accelerated mode does on each level, for Poisson's equation with a cube of the grid on each rank. With
   -modelled_ranks N it carries those counts on to N ranks. */
#include <petscdmda.h>
#include "bench/measure.h"
#include "cycle/coarse/coarse.h"
#include "support/levels.h"

enum {
  SIDE = 30
};

typedef struct {
  double rows, holders, neighbours;
  double generations, products, reductions; /* of one visit; 0 for the direct solver */
} Counts;

static PetscErrorCode CreateProblem(Problem *problem)
{
  int           ranks[3] = {0, 0, 0};
  DMDALocalInfo own;
  DM            grid;

  PetscCallMPI(MPI_Dims_create(PetscGlobalSize, 3, ranks));
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED, DMDA_STENCIL_STAR,
                         SIDE * ranks[0], SIDE * ranks[1], SIDE * ranks[2], ranks[0], ranks[1], ranks[2], 1, 1, NULL, NULL, NULL, &grid));
  PetscCall(DMSetUp(grid));
  PetscCall(DMDAGetLocalInfo(grid, &own));
  PetscCall(DMCreateMatrix(grid, &problem->A));
  for (PetscInt at = 0; at < SIDE * SIDE * SIDE; at++) {
    const PetscInt   i = own.xs + at % SIDE, j = own.ys + at / SIDE % SIDE, k = own.zs + at / SIDE / SIDE;
    const MatStencil star[] = {{k, j, i, 0},     {k, j, i - 1, 0}, {k, j, i + 1, 0}, {k, j - 1, i, 0},
                               {k, j + 1, i, 0}, {k - 1, j, i, 0}, {k + 1, j, i, 0}};

    PetscCall(MatSetValuesStencil(problem->A, 1, star, 7, star, (const PetscScalar[]){6, -1, -1, -1, -1, -1, -1}, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(problem->A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(problem->A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(problem->A, &problem->x, &problem->b));
  PetscCall(VecSet(problem->b, 1));
  return DMDestroy(&grid);
}

/* The first level's visit is one generation. */
static PetscErrorCode Count(const TestLevel *level, PetscBool first, Counts *counts)
{
  PetscInt64 products, reductions;
  PetscInt   its;
  PetscBool  ours;

  *counts = (Counts){.rows = (double)level->rows, .holders = level->holders, .neighbours = level->neighbours};
  PetscCall(PetscObjectTypeCompare((PetscObject)level->ksp, KSPJBUA, &ours));
  if (!ours) return PETSC_SUCCESS;
  PetscCall(KSPGetIterationNumber(level->ksp, &its));
  PetscCall(KSPJBUAGetProductCount(level->ksp, &products));
  PetscCall(KSPJBUAGetReductionCount(level->ksp, &reductions));
  counts->generations = first ? 1 : (double)its;
  counts->products    = (double)products * counts->generations / (double)its;
  counts->reductions  = (double)reductions * counts->generations / (double)its;
  return PETSC_SUCCESS;
}

static PetscErrorCode Print(const char kind[], int count, const Counts levels[])
{
  double visits = 1;

  for (int k = 0; k < count; visits *= levels[k++].generations)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| %.0f, %s | %d | %.3g | %.0f | %.0f | %.0f | %.0f |\n", levels->holders, kind, k,
                          levels[k].rows, levels[k].holders, visits, visits * levels[k].products * levels[k].neighbours,
                          visits * levels[k].reductions));
  return PETSC_SUCCESS;
}

/* Each level below the first is like the second that was measured, until one is as small as the last. A rank inside a grid of ranks has
   6 neighbours, and on a level that has been moved up to 26. */
static PetscErrorCode Model(PetscMPIInt ranks, int measured, const Counts from[])
{
  Counts levels[MOST_LEVELS] = {*from};
  int    count               = 1;

  levels->rows *= ranks / levels->holders;
  levels->holders    = ranks;
  levels->neighbours = 6;
  for (PetscBool direct = PETSC_FALSE; !direct; count++) {
    const Counts above = levels[count - 1];
    const double rows  = above.rows * (count == 1 ? from[1].rows / from[0].rows : from[2].rows / from[1].rows);

    direct                   = (PetscBool)(rows * rows < from[measured - 1].rows * from[measured - 2].rows);
    levels[count]            = direct ? from[measured - 1] : from[1];
    levels[count].rows       = rows;
    levels[count].holders    = direct ? 1 : JBUAHoldersFor(rows, (PetscMPIInt)above.holders);
    levels[count].neighbours = levels[count].holders == ranks ? above.neighbours : PetscMin(levels[count].holders - 1, 26);
  }
  return Print("modelled", count, levels);
}

PetscErrorCode Test(void)
{
  TestLevel levels[MOST_LEVELS];
  Counts    counts[MOST_LEVELS] = {{0}};
  PetscInt  modelled            = 0;
  Problem   problem;
  KSP       ksp;
  int       count;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-modelled_ranks", &modelled, NULL));
  PetscCall(CreateProblem(&problem));
  PetscCall(SolverCreate(&problem, JBUA "-ksp_jbua_coarse always", &ksp));
  PetscCall(KSPSolve(ksp, problem.b, problem.x));
  PetscCall(TestGetLevels(ksp, levels, &count));
  for (int k = 0; k < count; k++) PetscCall(Count(levels + k, (PetscBool)(k == 0), counts + k));
  PetscCall(Print("measured", count, counts));
  Expect(!modelled || count > 2, "The model needs three levels to go by");
  if (modelled) PetscCall(Model((PetscMPIInt)modelled, count, counts));
  PetscCall(KSPDestroy(&ksp));
  return ProblemDestroy(&problem);
}
