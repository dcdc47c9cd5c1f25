/* Tables 1 to 7 and Figure 3: which method runs on which problem, and where its result goes. */
#include "cli/commands/paper/printed.h"

#define HYBRID_LIMIT   10000 /* unless the residual is still falling */
#define FIGURE_CEILING 1e12

static const char *const method_names[] = {"Jacobi-SR", "Gauss-Seidel-SR", "JBUA", "GSBUA"};

/* Creates the problem, and adds a sheet for it to the paper. */
static PetscErrorCode BeginSheet(Paper *paper, PetscInt table, PetscInt number, Quantity quantity, Problem *problem, Sheet **sheet)
{
  PetscFunctionBegin;
  PetscCheck(paper->count < PAPER_SHEETS, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Too many sheets");
  PetscCall(PaperCreateProblem(number, problem));
  *sheet              = &paper->sheets[paper->count++];
  (*sheet)->table     = table;
  (*sheet)->quantity  = quantity;
  (*sheet)->threshold = problem->threshold;
  PetscCall(PetscStrncpy((*sheet)->problem, problem->description, sizeof((*sheet)->problem)));
  PetscCall(PaperFindOptimum(problem, &(*sheet)->optimum, (*sheet)->ends));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndSheet(const Paper *paper, Problem *problem, const Sheet *sheet)
{
  PetscFunctionBegin;
  PetscCall(PaperDestroyProblem(problem));
  if (!paper->as_json) PetscCall(SheetPrint(sheet, sheet == paper->sheets ? NULL : sheet - 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt TracedIteration(PetscInt row)
{
  return row ? 100 * row : 1;
}

static void FillColumn(Sheet *sheet, PetscInt column, const PetscReal printed[][4], const Trace traces[READINGS], PetscInt slot)
{
  sheet->row_heading = "iteration";
  sheet->rows        = TRACED_ROWS;
  for (PetscInt row = 0; row < TRACED_ROWS; row++) {
    const PetscInt k    = TracedIteration(row);
    Cell          *cell = &sheet->cells[row][column];

    (void)snprintf(sheet->labels[row], sizeof(sheet->labels[row]), "%" PetscInt_FMT, k);
    *cell = (Cell){.printed = printed[row][column], .rho = NAN, .solved = {PAPER_RUNS, PAPER_RUNS}};
    for (int reading = 0; reading < READINGS; reading++) {
      const Trace *trace = &traces[reading];

      /* The factors of generation k are those that generation k − 1 left. */
      cell->found[reading] = sheet->quantity == QUANTITY_OMEGA ? trace->omega[slot][k - 1] : trace->fitness[slot][k];
      if (k >= trace->diverged) cell->found[reading] = PAPER_DIVERGES;
    }
  }
}

/* Tables 1 and 2. */
static PetscErrorCode RunResiduals(Paper *paper, PetscInt table, Trace traces[READINGS])
{
  static const char *const headings[2][4] = {{"Jacobi-SR 0.5", "Jacobi-SR 1.5", "JBUA from 0.5", "JBUA from 1.5"},
                                             {"Jacobi-SR -1", "Jacobi-SR 1", "JBUA from -1", "JBUA from 1"}};
  const PetscReal         *omega          = printed_omega[table - 1];
  Problem                  problem;
  Outcome                  outcome;
  Sheet                   *sheet;

  PetscFunctionBegin;
  PetscCall(BeginSheet(paper, table, PROBLEM_FIRST, QUANTITY_RESIDUAL, &problem, &sheet));
  PetscCall(PetscArraycpy(sheet->headings, headings[table - 1], 4));
  for (PetscInt i = 0; i < 2; i++) {
    PetscCall(PaperRun(&problem, (Method){METHOD_JACOBI_SR, {omega[i], 0}}, PAPER_TRACED, &outcome, traces));
    FillColumn(sheet, i, printed_traces[table - 1], traces, 0);
  }
  PetscCall(PaperRun(&problem, (Method){METHOD_JBUA, {omega[0], omega[1]}}, HYBRID_LIMIT, &sheet->course, traces));
  sheet->has_course = PETSC_TRUE;
  for (PetscInt i = 0; i < 2; i++) FillColumn(sheet, 2 + i, printed_traces[table - 1], traces, i);
  PetscCall(EndSheet(paper, &problem, sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Table 3. */
static PetscErrorCode RunFactors(Paper *paper, MethodKind kind, Trace traces[READINGS])
{
  static const char *const headings[2][4] = {{"JBUA from 0.5", "JBUA from 1.5", "JBUA from -1", "JBUA from 1"},
                                             {"GSBUA from 0.5", "GSBUA from 1.5", "GSBUA from -1", "GSBUA from 1"}};
  Problem                  problem;
  Outcome                  outcome;
  Sheet                   *sheet;

  PetscFunctionBegin;
  PetscCall(BeginSheet(paper, 3, PROBLEM_FIRST, QUANTITY_OMEGA, &problem, &sheet));
  PetscCall(PetscArraycpy(sheet->headings, headings[kind == METHOD_GSBUA], 4));
  for (PetscInt experiment = 0; experiment < 2; experiment++) {
    PetscCall(
        PaperRun(&problem, (Method){kind, {printed_omega[experiment][0], printed_omega[experiment][1]}}, PAPER_TRACED, &outcome, traces));
    for (PetscInt i = 0; i < 2; i++) FillColumn(sheet, 2 * experiment + i, printed_traces[2], traces, i);
  }
  PetscCall(EndSheet(paper, &problem, sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Cell CountCell(PetscReal printed, const Outcome *outcome)
{
  return (Cell){printed, {outcome->iterations[0], outcome->iterations[1]}, outcome->rho, {outcome->solved[0], outcome->solved[1]}};
}

static void AddMean(Sheet *sheet)
{
  Cell mean = {.rho = NAN, .solved = {PAPER_RUNS, PAPER_RUNS}};

  for (PetscInt row = 0; row < sheet->rows; row++) {
    mean.printed += sheet->cells[row][0].printed / (PetscReal)sheet->rows;
    for (int reading = 0; reading < READINGS; reading++) {
      mean.found[reading] += sheet->cells[row][0].found[reading] / (PetscReal)sheet->rows;
      mean.solved[reading] = PetscMin(mean.solved[reading], sheet->cells[row][0].solved[reading]);
    }
  }
  (void)snprintf(sheet->labels[sheet->rows], sizeof(sheet->labels[0]), "mean");
  sheet->cells[sheet->rows++][0] = mean;
}

/* One sheet of Tables 4 to 7: the rows of the list that belong to problem first + index, with a column for each method. */
static PetscErrorCode RunCounts(Paper *paper, PetscInt table, PetscInt first, PetscInt index, const PrintedCount list[], PetscInt columns,
                                const MethodKind kinds[])
{
  const PetscBool hybrid = kinds[0] >= METHOD_JBUA ? PETSC_TRUE : PETSC_FALSE;
  Problem         problem;
  Sheet          *sheet;

  PetscFunctionBegin;
  PetscCall(BeginSheet(paper, table, first + index, QUANTITY_ITERATIONS, &problem, &sheet));
  sheet->row_heading = "omega";
  for (const PrintedCount *row = list; row->problem >= 0; row++) {
    if (row->problem != index) continue;
    if (hybrid)
      (void)snprintf(sheet->labels[sheet->rows], sizeof(sheet->labels[0]), "%.7g, %.7g", (double)row->omega[0], (double)row->omega[1]);
    else (void)snprintf(sheet->labels[sheet->rows], sizeof(sheet->labels[0]), "%g", (double)row->omega[0]);
    for (PetscInt column = 0; column < columns; column++) {
      const Method method = {kinds[column], {row->omega[0], row->omega[1]}};
      Outcome      outcome;

      PetscCall(PaperRun(&problem, method, hybrid ? HYBRID_LIMIT : PAPER_LIMIT, &outcome, NULL));
      sheet->headings[column]           = method_names[method.kind];
      sheet->cells[sheet->rows][column] = CountCell(row->iterations[column], &outcome);
    }
    sheet->rows++;
  }
  if (table == 4) AddMean(sheet);
  PetscCall(EndSheet(paper, &problem, sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperRunTable(Paper *paper, PetscInt table)
{
  static const MethodKind classical[] = {METHOD_JACOBI_SR, METHOD_GAUSS_SEIDEL_SR}, jbua[] = {METHOD_JBUA};
  static const MethodKind hybrids[] = {METHOD_GSBUA, METHOD_JBUA};
  Trace                   traces[READINGS];

  PetscFunctionBegin;
  switch (table) {
  case 1:
  case 2:
    PetscCall(RunResiduals(paper, table, traces));
    break;
  case 3: /* GSBUA runs too, because the printed factors are nearer to its own. */
    PetscCall(RunFactors(paper, METHOD_JBUA, traces));
    PetscCall(RunFactors(paper, METHOD_GSBUA, traces));
    break;
  case 4:
    PetscCall(RunCounts(paper, table, PROBLEM_SECOND, 0, printed_table_4, 1, jbua));
    break;
  case 5:
    PetscCall(RunCounts(paper, table, PROBLEM_SECOND, 0, printed_table_5, 1, classical));
    break;
  case 6:
    for (PetscInt i = 0; i < PROBLEM_TABLE_7 - PROBLEM_TABLE_6; i++) {
      PetscCall(RunCounts(paper, table, PROBLEM_TABLE_6, i, printed_table_6_classical, 2, classical));
      PetscCall(RunCounts(paper, table, PROBLEM_TABLE_6, i, printed_table_6_hybrid, 1, jbua));
    }
    break;
  default:
    for (PetscInt i = 0; i < PROBLEMS - PROBLEM_TABLE_7; i++)
      PetscCall(RunCounts(paper, table, PROBLEM_TABLE_7, i, printed_table_7, 2, hybrids));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A curve ends where its runs have, or where it leaves the picture. */
static void FillCurve(const Trace *trace, PetscReal curve[])
{
  for (PetscInt k = 0; k <= PAPER_TRACED; k++) {
    const PetscReal residual = PetscMin(trace->fitness[0][k], trace->fitness[1][k]);

    curve[k] = k <= trace->longest && residual < FIGURE_CEILING ? residual : NAN;
  }
}

/* The paper's three methods, and Jacobi-SR at its best. The first curve is JBUA's to the letter. */
PetscErrorCode PaperRunFigure(Paper *paper)
{
  Problem problem;
  Trace   traces[READINGS];
  Sheet  *sheet;

  PetscFunctionBegin;
  PetscCall(BeginSheet(paper, 0, PROBLEM_FIRST, QUANTITY_ITERATIONS, &problem, &sheet));
  const PetscReal best                    = sheet->optimum.omega.value;
  const Method    methods[FIGURE_METHODS] = {
         {METHOD_JBUA, {0.5, 1.5}}, {METHOD_JACOBI_SR, {1.5, 0}}, {METHOD_JACOBI_SR, {1, 0}}, {METHOD_JACOBI_SR, {best, 0}}};

  sheet->row_heading = "curve";
  sheet->headings[0] = "to the threshold";
  for (PetscInt m = 0; m < FIGURE_METHODS; m++) {
    const Method method = methods[sheet->rows++];
    Outcome      outcome;

    PetscCall(PaperRun(&problem, method, HYBRID_LIMIT, &outcome, traces));
    if (method.kind == METHOD_JBUA)
      (void)snprintf(sheet->labels[m], sizeof(sheet->labels[m]), "JBUA from %g, %g", (double)method.omega[0], (double)method.omega[1]);
    else
      (void)snprintf(sheet->labels[m], sizeof(sheet->labels[m]), "Jacobi-SR at %.3g%s", (double)method.omega[0],
                     method.omega[0] == best ? " (best)" : "");
    sheet->cells[m][0] = CountCell(NAN, &outcome);
    if (!m) FillCurve(&traces[TO_THE_LETTER], paper->curves[0]);
    FillCurve(&traces[SAFEGUARDED], paper->curves[m + 1]);
  }
  PetscCall(EndSheet(paper, &problem, sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}
