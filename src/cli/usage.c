/* The table of commands, and the help made from it. */
#include <strings.h>
#include "cli/usage.h"
#include "cli/commands/commands.h"
#include "cli/report/text.h"

/* The man page and the manual's table of options are made from this help, by make reference. */

#define MATRIX_NOTES \
  "MATRIX is a file (Matrix Market, PETSc, Harwell-Boeing, hypre, SciPy, NumPy or plain numbers; compressed or not), - for standard\n" \
  "input, or a built-in problem: poisson2d:N, poisson3d:N, poisson27:N, convdiff:N, heat:N or unstructured:ROWS.\n" \
  "N is the grid's side, or a shape such as 200x100x50.\n"

#define RHS_NOTES "Without RHS, b is the one stored with the matrix, or else A times ones; A times noise if the rows sum to zero.\n"

/* clang-format off */
#define MATRIX_OPTIONS \
  {"-mirror", NULL, "complete a symmetric matrix of which one triangle is stored; false accepts it as triangular"}, \
  {"-mirror_hermitian", NULL, "complete a Hermitian matrix likewise"}, \
  {"-constant", NULL, "give a built-in grid constant coefficients"}
#define SYSTEM_OPTIONS \
  {"-block_size", "N", "the unknowns of a node (from the matrix's .info file, else 1)"}, \
  {"-coordinates", "FILE", "the nodes' coordinates, for rigid-body modes, or none (NAME.coords beside the matrix)"}, \
  {"-interchange", NULL, "always interchange rows for zeros on the diagonal; false never does (where it helps)"}
#define RUN_OPTIONS \
  {"-ksp_rtol", "R", "the relative residual to reach (1e-8)"}, \
  {"-progress", NULL, "show progress even if standard error is not a terminal; false hides it"}
#define PLOT_OPTION {"-plot", "FILE", "draw the result as .png, .svg or .pdf, with gnuplot"}
#define CSV_OPTION {"-csv", NULL, "make standard output a CSV table"}
/* clang-format on */

static const Option common_options[] = {
    {"-json", NULL, "make standard output one JSON document, and send all else to standard error"},
    {"-help", NULL, "print the help of the command, or of the program"},
    {0},
};

static const Option program_options[] = {
    {"-version", NULL, "print the versions of jbua, PETSc and SLEPc"},
    {"-error_traceback", NULL, "print PETSc's stack trace with an error"},
    {0},
};

static const Option matrix_options[] = {MATRIX_OPTIONS, {0}};

static const Option solve_options[] = {
    {"-output", "FILE", "write x, converged or not: as text if FILE ends in .mtx, .csv or .txt or is -, else as PETSc binary"},
    {"-guess", "FILE", "start from this x instead of zero"},
    {"-verify", NULL, "report the error against a direct solve, and fail if it is far too large"},
    {"-ksp_jbua_accelerate", NULL, "use accelerated mode instead of the paper's method"},
    {"-ksp_max_it", "N", "stop after N generations (10000)"},
    {"-ksp_jbua_population", "N", "the number of individuals, even (2)"},
    {"-ksp_jbua_omega", "W1,W2,...", "the initial relaxation factors (0.5,1.5)"},
    {"-help_petsc", NULL, "list every PETSc and jbua option that this solve reads"},
    PLOT_OPTION,
    RUN_OPTIONS,
    SYSTEM_OPTIONS,
    MATRIX_OPTIONS,
    {0},
};

static const Option spectrum_options[] = {
    {"-omega", "W1,W2,...", "up to 256 relaxation factors to sample (20, to suit the matrix)"},
    {"-norm", NULL, "give the 2-norm at every factor; false at none (true up to 20000 rows)"},
    {"-ksp_max_it", "N", "generations of the checked solve; 0 gives the spectrum alone (1000)"},
    {"-ksp_jbua_mutation", "TYPE", "whose iteration matrix to study: jacobi or gauss_seidel (jacobi)"},
    CSV_OPTION,
    PLOT_OPTION,
    RUN_OPTIONS,
    MATRIX_OPTIONS,
    {0},
};

static const Option bench_options[] = {
    {"-solvers", "A,B,...", "the solvers to run, by name; also default and all"},
    {"-custom", "'OPTIONS'", "further solvers by their PETSc options, with ; between solvers"},
    {"-load", "KIND", "b: stored, uniform or random (stored if there is one, uniform if built in, else random)"},
    {"-format", "NAME", "the matrix format of PETSc's solvers: best, aij, sell, baij or sbaij (best, by measurement)"},
    {"-repeats", "N", "timed runs of each solver, of which the median counts (3, and up to 25 if they are quick)"},
    {"-time_limit", "SECONDS", "the limit for one solve (60)"},
    {"-max_products", "N", "the limit on its matrix-vector products (20000)"},
    CSV_OPTION,
    PLOT_OPTION,
    RUN_OPTIONS,
    SYSTEM_OPTIONS,
    MATRIX_OPTIONS,
    {0},
};

static const Option paper_options[] = {
    {"-table", "N", "run this table alone"},
    {"-ksp_jbua_safeguard", NULL, "with false, run the method to the letter alone, and not with the safeguard beside it"},
    PLOT_OPTION,
    {0},
};

static const Option options_options[] = {
    {"-petscrc", NULL, "print one option a line, as an options file needs"},
    {"-ksp_jbua_accelerate", NULL, "include accelerated mode"},
    {0},
};

static const Command commands[] = {
    {"solve", CommandSolve, "MATRIX [RHS]", 1, 2, "Solve Ax = b", solve_options, MATRIX_NOTES RHS_NOTES "Any PETSc option may be given.\n"},
    {"info", CommandInfo, "FILE", 1, 1, "Describe a matrix or a vector", matrix_options, ""},
    {"convert", CommandConvert, "FILE OUT", 2, 2, "Convert to PETSc binary, or to text if OUT ends in .mtx, .csv or .txt", matrix_options,
     ""},
    {"spectrum", CommandSpectrum, "MATRIX [RHS]", 1, 2, "Find which relaxation factors converge, and the best one", spectrum_options,
     MATRIX_NOTES RHS_NOTES},
    {"bench", CommandBench, "MATRIX|FOLDER...", 1, INT_MAX, "Compare jbua with PETSc's own solvers", bench_options,
     MATRIX_NOTES
     "Solvers: jbua, accelerated; richardson, chebyshev, cg, gmres, bcgs (with Jacobi); icc, ilu, pcjbua, gamg, hypre, direct.\n"
     "The last five run by default for up to three inputs.\n"},
    {"paper", CommandPaper, "", 0, 0, "Run the paper's experiments, printed beside found", paper_options, ""},
    {"options", CommandOptions, "", 0, 0, "Print the options that enable jbua in any PETSc program", options_options,
     "For example: PETSC_OPTIONS=\"$(jbua options)\" ./app, or jbua options -petscrc >> .petscrc\n"},
    {0},
};

const Command *UsageFindCommand(const char name[])
{
  for (const Command *command = commands; command->name; command++)
    if (!strcmp(command->name, name)) return command;
  return NULL;
}

static const Option *FindIn(const Option options[], const char name[])
{
  for (; options->name; options++)
    if (!strcasecmp(options->name, name)) return options;
  return NULL;
}

const Option *UsageFindOption(const Command *command, const char name[])
{
  const Option *option = FindIn(common_options, name);

  if (!option) option = FindIn(program_options, name);
  for (const Command *owner = commands; owner->name && !option; owner++)
    if (!command || owner == command) option = FindIn(owner->options, name);
  return option;
}

static PetscBool IsNear(const char known[], const char name[])
{
  return TextEditDistance(known, name) <= (strlen(known) > 5 ? 2 : 1) ? PETSC_TRUE : PETSC_FALSE;
}

const char *UsageNearestCommand(const char name[])
{
  for (const Command *command = commands; command->name; command++)
    if (IsNear(command->name, name)) return command->name;
  return NULL;
}

static const char *NearestIn(const Option options[], const char name[])
{
  for (; options->name; options++)
    if (IsNear(options->name, name)) return options->name;
  return NULL;
}

const char *UsageNearestOption(const Command *command, const char name[])
{
  const char *nearest = NearestIn(command->options, name);

  return nearest ? nearest : NearestIn(common_options, name);
}

static PetscErrorCode PrintEntry(MPI_Comm comm, const char name[], const char operand[], const char help[])
{
  return PetscPrintf(comm, "  %s %-*s %s\n", name, 27 - (int)strlen(name), operand ? operand : "", help);
}

static PetscErrorCode PrintOptions(MPI_Comm comm, const Option options[])
{
  PetscFunctionBegin;
  for (; options->name; options++) PetscCall(PrintEntry(comm, options->name, options->value, options->help));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode UsagePrint(MPI_Comm comm, const Command *command)
{
  PetscFunctionBegin;
  if (command) {
    PetscCall(PetscPrintf(comm, "Usage: jbua %s %s%s[OPTIONS]\n", command->name, command->arguments, command->most ? " " : ""));
    PetscCall(PetscPrintf(comm, "%s.\n\n", command->summary));
    PetscCall(PrintOptions(comm, command->options));
    PetscCall(PrintOptions(comm, common_options));
    if (command->notes[0]) PetscCall(PetscPrintf(comm, "\n%s", command->notes));
  } else {
    PetscCall(PetscPrintf(comm, "Usage: [mpiexec -n RANKS] jbua COMMAND [ARGUMENTS] [OPTIONS]\n"));
    PetscCall(PetscPrintf(comm, "Solve sparse linear systems with JBUA, weighted Jacobi whose relaxation factors evolve.\n\n"));
    for (const Command *c = commands; c->name; c++) PetscCall(PrintEntry(comm, c->name, c->arguments, c->summary));
    PetscCall(PetscPrintf(comm, "\n"));
    PetscCall(PrintOptions(comm, common_options));
    PetscCall(PrintOptions(comm, program_options));
    PetscCall(PetscPrintf(comm, "\n" MATRIX_NOTES "\nTry: jbua solve heat:50. See also jbua COMMAND -help.\n"));
    PetscCall(PetscPrintf(comm, "Exit status: 0 success, 1 no convergence or a failed check, 2 bad input or usage.\n"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
