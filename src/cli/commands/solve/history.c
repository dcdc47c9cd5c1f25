/* The monitors behind the progress line and -plot. */
#include "cli/commands/solve/solve.h"
#include "cli/report/plot.h"

static PetscErrorCode Append(PetscSegBuffer buffer, PetscInt count, const PetscReal values[])
{
  PetscReal *end;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferGet(buffer, count, &end));
  PetscCall(PetscArraycpy(end, values, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(KSP ksp, PetscInt iteration, PetscReal residual, void *ctx)
{
  History         *history = ctx;
  const PetscReal *omega;

  PetscFunctionBegin;
  if (!history->length || !iteration) history->first = residual;
  if (ProgressIsDue(&history->progress))
    ProgressShow(&history->progress, "iteration %" PetscInt_FMT "   relative residual %.2e   %.1f s", iteration,
                 (double)(history->first > 0 ? residual / history->first : 0), MPI_Wtime() - history->start);
  if (history->complete) PetscFunctionReturn(PETSC_SUCCESS);
  history->length++;
  if (history->residuals) PetscCall(Append(history->residuals, 1, &residual));
  if (history->factors) {
    PetscCall(KSPJBUAGetEvolvedOmega(ksp, &history->population, &omega));
    PetscCall(Append(history->factors, history->population, omega));
  }
  if (history->products) {
    PetscInt64 products;

    PetscCall(KSPJBUAGetProductCount(ksp, &products));
    PetscCall(Append(history->products, 1, &(PetscReal){(PetscReal)products}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WatchSearch(KSP ksp, PetscInt64 products, void *ctx)
{
  History *history = ctx;

  PetscFunctionBegin;
  (void)ksp;
  if (!history->searching || ProgressIsDue(&history->progress))
    ProgressShow(&history->progress, "checking whether a solution exists   %" PetscInt64_FMT " products   %.1f s", products,
                 MPI_Wtime() - history->start);
  history->searching = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HistoryBegin(KSP ksp, History *history)
{
  PetscFunctionBegin;
  *history = (History){.start = MPI_Wtime()};
  PetscCall(ProgressBeginSolve(PetscObjectComm((PetscObject)ksp), &history->progress));
  PetscCall(KSPJBUASetSearchMonitorFunction(ksp, WatchSearch, history));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The generations of accelerated mode differ a hundredfold in their work, so its history goes by products. */
PetscErrorCode HistoryWatchIterations(KSP ksp, const Outcome *outcome, PetscBool for_plot, History *history)
{
  PetscFunctionBegin;
  if (for_plot) PetscCall(PetscSegBufferCreate(sizeof(PetscReal), 1024, &history->residuals));
  if (for_plot && outcome->is_jbua)
    PetscCall(PetscSegBufferCreate(sizeof(PetscReal), 1024, outcome->accelerated ? &history->products : &history->factors));
  PetscCall(KSPMonitorSet(ksp, Watch, history, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameMethod(KSP ksp, const Outcome *outcome, size_t size, char method[])
{
  const char *name = outcome->accelerated ? "Accelerated jbua" : outcome->type;

  PetscFunctionBegin;
  if (outcome->is_jbua && !outcome->accelerated) PetscCall(PlotNameMethod(ksp, size, method));
  else PetscCall(PetscSNPrintf(method, size, "%s with %s", name, outcome->pc_type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HistoryPlot(KSP ksp, const History *history, const Outcome *outcome, const char path[])
{
  PlotSolve solve = {.length = history->length, .size = history->population, .step = outcome->is_jbua ? "generation" : "iteration"};
  char      method[64];

  PetscFunctionBegin;
  PetscCall(NameMethod(ksp, outcome, sizeof(method), method));
  PetscCall(PetscSegBufferExtractInPlace(history->residuals, &solve.residual));
  if (history->factors) PetscCall(PetscSegBufferExtractInPlace(history->factors, &solve.omega));
  if (history->products) {
    PetscCall(PetscSegBufferExtractInPlace(history->products, &solve.work));
    solve.step = "products with A";
  }
  PetscCall(PlotHistory(PetscObjectComm((PetscObject)ksp), path, method, outcome->system->name, &solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HistoryDestroy(History *history)
{
  PetscFunctionBegin;
  PetscCall(PetscSegBufferDestroy(&history->residuals));
  PetscCall(PetscSegBufferDestroy(&history->factors));
  PetscCall(PetscSegBufferDestroy(&history->products));
  PetscFunctionReturn(PETSC_SUCCESS);
}
