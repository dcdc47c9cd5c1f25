/* The experiments of the paper's section 5. They run on one rank, where Gauss-Seidel is the paper's. */
#pragma once

#include "cli/commands/spectrum/study.h"

#define PAPER_N        100
#define PAPER_RUNS     10
#define PAPER_TRACED   1000   /* the iterations that Tables 1 to 3 follow */
#define PAPER_LIMIT    100000 /* the most iterations of any run */
#define PAPER_TABLES   7
#define PAPER_DIVERGES INFINITY

/* problems.c */
typedef enum {
  PROBLEM_FIRST,  /* Tables 1 to 3 and Figure 3 */
  PROBLEM_SECOND, /* Tables 4 and 5 */
  PROBLEM_TABLE_6,
  PROBLEM_TABLE_7 = PROBLEM_TABLE_6 + 4,
  PROBLEMS        = PROBLEM_TABLE_7 + 10
} ProblemNumber;

typedef struct {
  char      description[160];
  Mat       A;
  Vec       b;
  PetscReal threshold; /* η */
} Problem;

PetscErrorCode PaperCreateProblem(PetscInt number, Problem *problem);
PetscErrorCode PaperDestroyProblem(Problem *problem);

/* runs.c */
typedef enum {
  METHOD_JACOBI_SR,
  METHOD_GAUSS_SEIDEL_SR,
  METHOD_JBUA,
  METHOD_GSBUA
} MethodKind;

/* A hybrid method runs both ways. A classical one has no safeguard, so its two results are the same. */
typedef enum {
  TO_THE_LETTER,
  SAFEGUARDED,
  READINGS
} Reading;

typedef struct {
  MethodKind kind;
  PetscReal  omega[2]; /* a classical method has one */
} Method;

/* The means over the runs at each iteration. A run that has stopped counts with its last values. */
typedef struct {
  PetscReal fitness[2][PAPER_TRACED + 1], omega[2][PAPER_TRACED + 1];
  PetscInt  longest;  /* run */
  PetscInt  diverged; /* the iteration from which some run has */
} Trace;

typedef struct {
  PetscReal iterations[READINGS]; /* the mean over the runs that reached the threshold; else PAPER_DIVERGES if all diverged, or NaN */
  PetscInt  solved[READINGS];     /* runs */
  PetscReal peak[READINGS];       /* the geometric mean of the runs' largest residuals */
  PetscReal rho;                  /* of a classical method, or NaN */
} Outcome;

/* traces may be NULL. Unless the safeguard is wanted, both readings are to the letter. */
PetscErrorCode PaperWantsSafeguard(PetscBool *wanted);
PetscErrorCode PaperRun(const Problem *problem, Method method, PetscInt limit, Outcome *outcome, Trace traces[READINGS]);
PetscErrorCode PaperFindOptimum(const Problem *problem, JBUAOptimum *optimum, Eigenvalue ends[ENDS]);

/* sheet.c: one problem's part of a table. */
#define SHEET_COLUMNS 4
#define SHEET_ROWS    35

typedef enum {
  QUANTITY_ITERATIONS,
  QUANTITY_RESIDUAL,
  QUANTITY_OMEGA
} Quantity;

typedef struct {
  PetscReal printed; /* NaN where the paper has none */
  PetscReal found[READINGS], rho;
  PetscInt  solved[READINGS]; /* runs, for a count of iterations */
} Cell;

typedef struct {
  PetscInt    table; /* 0 for Figure 3 */
  char        problem[160];
  PetscReal   threshold;
  Quantity    quantity;
  const char *row_heading, *headings[SHEET_COLUMNS];
  PetscInt    rows;
  char        labels[SHEET_ROWS][48];
  Cell        cells[SHEET_ROWS][SHEET_COLUMNS];
  JBUAOptimum optimum; /* of Jacobi-SR */
  Eigenvalue  ends[ENDS];
  PetscBool   has_course;
  Outcome     course; /* of JBUA beyond the last row of a table of residuals */
} Sheet;

PetscBool SheetAgrees(const Sheet *sheet, const Cell *cell, Reading reading);
void      SheetWriteJson(Json *json, const Sheet *sheet);

/* print.c */
PetscErrorCode SheetPrint(const Sheet *sheet, const Sheet *previous);

/* tables.c */
#define PAPER_SHEETS   32
#define FIGURE_METHODS 4
#define FIGURE_CURVES  (FIGURE_METHODS + 1) /* JBUA has one for each reading */

typedef struct {
  PetscBool as_json; /* else each sheet is printed when it is complete */
  PetscInt  count;
  Sheet     sheets[PAPER_SHEETS];
  PetscReal curves[FIGURE_CURVES][PAPER_TRACED + 1]; /* of Figure 3 */
} Paper;

PetscErrorCode PaperRunTable(Paper *paper, PetscInt table);
PetscErrorCode PaperRunFigure(Paper *paper);
