/* Plans a pass of several sweeps that reads the matrix from memory once.

   A block may run stage k once its neighbours have run stage k − 1. Blocks are loaded one after another, and each load is followed
   by all the work that it makes possible: that is the wavefront. Blocks that touch the halo stay at stage 0 meanwhile, and hold back
   the layers around them. Those layers are finished afterwards, with one exchange a sweep. */
#include "kernel/sweeps/tiling.h"

typedef struct {
  const JBUAPacked *p;
  JBUANeighbours   *graph;
  JBUAPassPlan     *plan;
  PetscInt         *stage;          /* the last that each block has run */
  PetscInt         *front, *behind; /* scratch lists of blocks */
} Planner;

static void Append(JBUAPassPlan *plan, JBUATaskKind kind, PetscInt stage, PetscInt block)
{
  JBUATask *next = plan->tasks + plan->count;

  if (plan->count && kind == TASK_RUN && next[-1].kind == TASK_RUN && next[-1].stage == stage && next[-1].last == block) next[-1].last++;
  else {
    *next = (JBUATask){(int32_t)block, (int32_t)block + 1, (int16_t)stage, (int16_t)kind};
    plan->count++;
  }
}

/* Runs the stage on the blocks still before it, at the halo or away from it. */
static void RunAll(Planner *planner, PetscInt stage, PetscBool at_halo)
{
  for (PetscInt b = 0; b < planner->p->blocks; b++) {
    if (planner->p->halo.touches[b] != at_halo || planner->stage[b] >= stage) continue;
    planner->stage[b] = stage;
    Append(planner->plan, TASK_RUN, stage, b);
  }
}

static PetscBool Ready(const Planner *planner, PetscInt block, PetscInt stage)
{
  const JBUANeighbours *neighbours = planner->graph + block;

  if (planner->p->halo.touches[block] || planner->stage[block] != stage - 1) return PETSC_FALSE;
  for (int32_t k = 0; k < neighbours->count; k++)
    if (planner->stage[neighbours->block[k]] < stage - 1) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Loads the count blocks in front, and runs all that follows from it. */
static PetscErrorCode Propagate(Planner *planner, PetscInt count)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) planner->stage[planner->front[i]] = 0;
  for (PetscInt stage = 0; count > 0; stage++) {
    PetscInt *done = planner->front, ready = 0;

    PetscCall(PetscSortInt(count, done));
    for (PetscInt i = 0; i < count; i++) Append(planner->plan, TASK_RUN, stage, done[i]);
    if (stage == planner->plan->depth) break;
    planner->front  = planner->behind;
    planner->behind = done;
    for (PetscInt i = 0; i < count; i++) {
      for (int32_t k = 0; k < planner->graph[done[i]].count; k++) {
        const PetscInt block = planner->graph[done[i]].block[k];

        if (!Ready(planner, block, stage + 1)) continue;
        planner->stage[block]   = stage + 1;
        planner->front[ready++] = block;
      }
    }
    count = ready;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanWavefront(Planner *planner, JBUATiling tiling)
{
  const PetscInt step = 8; /* blocks loaded together: longer runs suit the prefetcher */

  PetscFunctionBegin;
  for (int32_t strip = 0; strip < tiling.strips; strip++) {
    PetscInt count = 0;

    for (PetscInt b = 0; b < planner->p->blocks; b++) {
      if (planner->stage[b] >= 0) continue;
      if (tiling.strips > 1 && (int64_t)(b * BLOCK_ROWS % tiling.period) * tiling.strips / tiling.period != strip) continue;
      planner->front[count++] = b;
      if (count < step) continue;
      PetscCall(Propagate(planner, count));
      count = 0;
    }
    PetscCall(Propagate(planner, count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPlanCreate(MPI_Comm comm, JBUAPacked *p)
{
  JBUAPassPlan *plan    = &p->plan;
  Planner       planner = {.p = p, .plan = plan};
  JBUATiling    tiling;
  PetscInt     *lists[2];

  PetscFunctionBegin;
  if (!JBUAFitsCache(p)) PetscCall(JBUABlockGraph(p, &planner.graph));
  tiling = JBUAChooseTiling(p, planner.graph);

  /* With one depth, all ranks run their wavefronts at the same time and then exchange together. */
  PetscCallMPI(MPIU_Allreduce(&tiling.depth, &plan->depth, 1, MPIU_INT, MPI_MIN, comm));
  PetscCall(PetscMalloc1((size_t)(p->blocks + 2) * (plan->depth + 1), &plan->tasks));
  PetscCall(PetscMalloc3(p->blocks, &planner.stage, p->blocks, &lists[0], p->blocks, &lists[1]));
  planner.front  = lists[0];
  planner.behind = lists[1];
  for (PetscInt b = 0; b < p->blocks; b++) planner.stage[b] = -1;

  for (PetscInt stage = 0; stage <= plan->depth; stage++) {
    if (stage > 0 && p->halo.sf) Append(plan, TASK_RECEIVE, stage, 0);
    RunAll(&planner, stage, PETSC_TRUE);
    if (stage < plan->depth && p->halo.sf) Append(plan, TASK_SEND, stage + 1, 0);
    if (stage == 0 && planner.graph) PetscCall(PlanWavefront(&planner, tiling));
    RunAll(&planner, stage, PETSC_FALSE);
  }
  PetscCall(PetscFree3(planner.stage, lists[0], lists[1]));
  PetscCall(PetscFree(planner.graph));
  PetscFunctionReturn(PETSC_SUCCESS);
}
