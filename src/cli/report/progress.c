/* The progress line. */
#include <unistd.h>
#include "cli/report/progress.h"
#include "cli/report/text.h"

/* mpiexec hands its ranks a pipe, so where Linux tells, ask about the launcher's own standard error. */
static PetscBool LauncherHasTerminal(void)
{
  char link[64], target[16] = "";

  (void)snprintf(link, sizeof(link), "/proc/%ld/fd/%d", (long)getppid(), STDERR_FILENO);
  if (readlink(link, target, sizeof(target) - 1) < 0) return PETSC_FALSE;
  return !strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8) ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode ProgressBegin(MPI_Comm comm, PetscBool wanted, Progress *progress)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *progress       = (Progress){.terminal = isatty(STDERR_FILENO) || (size > 1 && LauncherHasTerminal()) ? PETSC_TRUE : PETSC_FALSE};
  progress->shown = wanted ? progress->terminal : PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-progress", &progress->shown, NULL));
  if (rank) progress->shown = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProgressBeginSolve(MPI_Comm comm, Progress *progress)
{
  static const char *const monitors[] = {"-ksp_monitor", "-ksp_monitor_short", "-ksp_monitor_true_residual", "-ksp_jbua_monitor",
                                         "-ksp_jbua_check_theorems"};
  PetscBool                monitored  = PETSC_FALSE;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(monitors) && !monitored; i++)
    PetscCall(PetscOptionsHasName(NULL, NULL, monitors[i], &monitored));
  PetscCall(ProgressBegin(comm, monitored ? PETSC_FALSE : PETSC_TRUE, progress));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool ProgressIsDue(const Progress *progress)
{
  return progress->shown && MPI_Wtime() >= progress->due ? PETSC_TRUE : PETSC_FALSE;
}

void ProgressShow(Progress *progress, const char format[], ...)
{
  char    line[80]; /* a line that wraps cannot be redrawn */
  va_list values;

  if (!progress->shown) return;
  va_start(values, format);
  (void)vsnprintf(line, sizeof(line), format, values);
  va_end(values);
  TextMakePrintable(line);
  (void)fprintf(stderr, progress->terminal ? "\r%s\033[K" : "%s\n", line);
  progress->drawn = progress->terminal;
  progress->due   = MPI_Wtime() + (progress->terminal ? 0.1 : 2);
}

void ProgressErase(Progress *progress)
{
  if (progress->drawn) (void)fputs("\r\033[K", stderr);
  progress->drawn = PETSC_FALSE;
}
