/* The monitor behind the progress line and -plot. */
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
  if (!history->length++) history->first = residual;
  if (history->residuals) PetscCall(Append(history->residuals, 1, &residual));
  if (history->factors) {
    PetscCall(KSPJBUAGetEvolvedOmega(ksp, &history->population, &omega));
    PetscCall(Append(history->factors, history->population, omega));
  }
  if (ProgressIsDue(&history->progress))
    ProgressShow(&history->progress, "iteration %" PetscInt_FMT "   relative residual %.2e   %.1f s", iteration,
                 (double)(history->first > 0 ? residual / history->first : 0), MPI_Wtime() - history->start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HistoryBegin(KSP ksp, PetscBool has_factors, PetscBool for_plot, History *history)
{
  static const char *const monitors[] = {"-ksp_monitor", "-ksp_monitor_short", "-ksp_monitor_true_residual", "-ksp_jbua_monitor"};
  PetscBool                monitored  = PETSC_FALSE;

  PetscFunctionBegin;
  *history = (History){.start = MPI_Wtime()};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(monitors) && !monitored; i++)
    PetscCall(PetscOptionsHasName(NULL, NULL, monitors[i], &monitored));
  PetscCall(ProgressBegin(PetscObjectComm((PetscObject)ksp), monitored ? PETSC_FALSE : PETSC_TRUE, &history->progress));
  if (for_plot) PetscCall(PetscSegBufferCreate(sizeof(PetscReal), 1024, &history->residuals));
  if (for_plot && has_factors) PetscCall(PetscSegBufferCreate(sizeof(PetscReal), 1024, &history->factors));
  PetscCall(KSPMonitorSet(ksp, Watch, history, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HistoryPlot(MPI_Comm comm, const History *history, const char path[], const char title[])
{
  PetscReal *residuals, *factors = NULL;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferExtractInPlace(history->residuals, &residuals));
  if (history->factors) PetscCall(PetscSegBufferExtractInPlace(history->factors, &factors));
  PetscCall(PlotHistory(comm, path, title, history->length, residuals, history->population, factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HistoryDestroy(History *history)
{
  PetscFunctionBegin;
  PetscCall(PetscSegBufferDestroy(&history->residuals));
  PetscCall(PetscSegBufferDestroy(&history->factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}
