/* jbua paper: the paper's experiments, printed beside found. */
#include "cli/commands/commands.h"
#include "cli/commands/paper/paper.h"
#include "cli/report/plot.h"

/* *table is 0 for all. */
static PetscErrorCode ReadTable(MPI_Comm comm, PetscInt *table)
{
  char      text[32];
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-table", text, sizeof(text), &given));
  PetscCheck(!given || (text[0] >= '1' && text[0] <= '0' + PAPER_TABLES && !text[1]), comm, PETSC_ERR_USER_INPUT,
             "The paper has Tables 1 to %d, and no Table %s", PAPER_TABLES, text);
  *table = given ? text[0] - '0' : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(Paper *paper, PetscInt only, PetscBool figure)
{
  PetscFunctionBegin;
  if (!paper->as_json)
    PetscCall(PetscPrintf(PETSC_COMM_SELF,
                          "n = %d; means of %d runs from x in (-30, 30).\n"
                          "The eigenvalues, omega* and the range that converges are Jacobi-SR's.\n"
                          "Where jbua's safeguard changes a column, \"letter\" is the paper's method alone.\n"
                          "= marks agreement: within 10%% or 2 iterations; residuals within a factor of 10.\n",
                          PAPER_N, PAPER_RUNS));
  for (PetscInt table = 1; table <= PAPER_TABLES; table++)
    if (!only || table == only) PetscCall(PaperRunTable(paper, table));
  if (figure) PetscCall(PaperRunFigure(paper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Draw(MPI_Comm comm, const char path[], const Paper *paper)
{
  const Sheet *figure               = &paper->sheets[PetscMax(paper->count - 1, 0)];
  const char  *names[FIGURE_CURVES] = {NULL, "JBUA with the safeguard"};
  PetscBool    safeguard;

  PetscFunctionBegin;
  PetscCall(PaperWantsSafeguard(&safeguard));

  const PetscInt first = safeguard ? 0 : 1; /* without it, the second curve repeats the first */

  names[first] = "JBUA from 0.5, 1.5, to the letter";
  for (PetscInt m = 1; m < FIGURE_METHODS; m++) names[m + 1] = figure->labels[m];
  PetscCall(PlotMethods(comm, path, "Figure 3 as found: JBUA and Jacobi-SR", FIGURE_CURVES - first, names + first, PAPER_TRACED + 1,
                        (const PetscReal *)paper->curves + first * (PAPER_TRACED + 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteJson(MPI_Comm comm, const Paper *paper)
{
  Json json;

  PetscFunctionBegin;
  PetscCall(JsonBegin(comm, &json));
  JsonInt(&json, "runs", PAPER_RUNS);
  JsonArray(&json, "experiments");
  for (PetscInt i = 0; i < paper->count; i++) SheetWriteJson(&json, &paper->sheets[i]);
  JsonClose(&json);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandPaper(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  char        picture[PETSC_MAX_PATH_LEN];
  Paper      *paper;
  PetscInt    only = 0;
  PetscBool   plot;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCall(ReadTable(comm, &only));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-plot", picture, sizeof(picture), &plot));
  PetscCall(PlotCheck(comm, plot ? picture : NULL, count, arguments));
  PetscCall(PetscNew(&paper));
  PetscCall(JsonRequested(&paper->as_json));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (!rank) PetscCall(Run(paper, only, plot || !only ? PETSC_TRUE : PETSC_FALSE));
  if (plot) PetscCall(Draw(comm, picture, paper));
  if (paper->as_json) PetscCall(WriteJson(comm, paper));
  PetscCall(PetscFree(paper));
  *status = STATUS_SUCCESS;
  PetscFunctionReturn(PETSC_SUCCESS);
}
