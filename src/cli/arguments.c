/* The command line. */
#include <ctype.h>
#include <fnmatch.h>
#include <unistd.h>
#include "cli/arguments.h"
#include "cli/report/message.h"
#include "cli/problems/builtin/problem.h"

static const char *const truth_values[] = {"true", "false", "yes", "no", "on", "off", "1", "0", NULL};

/* PETSc's options whose value may well be the name of a file. */
static const char *const valued_options[] = {"-options_file*", "-dll_*", "-history", "-info", "-log_trace", "-*_type", NULL};

/* Options that PETSc reads only in PetscFinalize(). */
static const char *const final_options[] = {"-options_*", "-log_*",   "-malloc*", "-memory_view",     "-objects_dump",
                                            "-citations", "-mpidump", "-nox*",    "-get_total_flops", NULL};

static PetscBool Matches(const char *const patterns[], const char word[])
{
  for (; *patterns; patterns++)
    if (!fnmatch(*patterns, word, 0)) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscBool IsNumber(const char word[])
{
  char *end;

  (void)strtod(word, &end);
  return end != word && !*end ? PETSC_TRUE : PETSC_FALSE;
}

static PetscBool IsOption(const char word[])
{
  return word[0] == '-' && isalpha((unsigned char)word[word[1] == '-' ? 2 : 1]) && !IsNumber(word) ? PETSC_TRUE : PETSC_FALSE;
}

/* A viewer's file follows a colon, so ":log.mtx" is no input. */
static PetscBool IsInput(const char word[])
{
  if (!strcmp(word, "-") || ProblemIsBuiltIn(word) || (strstr(word, ".mtx") && !strchr(word, ':'))) return PETSC_TRUE;
  return !IsNumber(word) && !access(word, F_OK) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscBool IsValueOf(const char name[], const char word[])
{
  const Option *option = UsageFindOption(NULL, name);

  if (!strcmp(word, "--")) return PETSC_FALSE;
  if (IsOption(word)) return option && option->value && strchr(word, ' ') ? PETSC_TRUE : PETSC_FALSE;
  if (option) return option->value || Matches(truth_values, word) ? PETSC_TRUE : PETSC_FALSE;
  return Matches(valued_options, name) || !(IsInput(word) || UsageFindCommand(word)) ? PETSC_TRUE : PETSC_FALSE;
}

/* Takes the option at word[0], in PETSc's form or as --name or --name=value, and returns the number of words used. */
static int TakeOption(char *word[], Arguments *arguments)
{
  static char petsc_help[] = "-help";
  char       *name = word[0] + (word[0][1] == '-'), *equals = strchr(name, '=');

  if (equals) *equals = '\0';
  if (!strcmp(name, "-help") || !strcmp(name, "-h")) arguments->help = PETSC_TRUE;
  else if (!strcmp(name, "-version")) arguments->version = PETSC_TRUE;
  else if (!strcmp(name, "-help_petsc")) arguments->options[arguments->noptions++] = petsc_help;
  else {
    arguments->options[arguments->noptions++] = name;
    if (equals) arguments->options[arguments->noptions++] = equals + 1;
    else if (word[1] && IsValueOf(name, word[1])) {
      arguments->options[arguments->noptions++] = word[1];
      return 2;
    }
  }
  return 1;
}

PetscBool ArgumentsSplit(int argc, char *argv[], Arguments *arguments)
{
  int i = 1;

  *arguments = (Arguments){.words = calloc(argc + 1, sizeof(char *)), .options = calloc(2 * argc + 1, sizeof(char *))};
  if (!arguments->words || !arguments->options) return PETSC_FALSE;
  arguments->options[arguments->noptions++] = argv[0];
  while (i < argc && strcmp(argv[i], "--") != 0) {
    if (IsOption(argv[i])) i += TakeOption(argv + i, arguments);
    else if (!arguments->nwords && !strcmp(argv[i], "help")) arguments->help = PETSC_TRUE, i++;
    else arguments->words[arguments->nwords++] = argv[i++];
  }
  while (++i < argc) arguments->words[arguments->nwords++] = argv[i];
  return PETSC_TRUE;
}

void ArgumentsFree(Arguments *arguments)
{
  free((void *)arguments->words);
  free((void *)arguments->options);
}

/* What to add to a complaint about the option. */
static const char *Advice(const Command *command, const char name[])
{
  static char advice[128];
  const char *nearest = UsageNearestOption(command, name);

  if (nearest && strcmp(nearest, name) != 0) (void)snprintf(advice, sizeof(advice), "did you mean %s?", nearest);
  else (void)snprintf(advice, sizeof(advice), "see jbua %s -help", command->name);
  return advice;
}

/* Whether the word is an option that nothing has read or will read at the end. */
static PetscErrorCode IsUnread(const char word[], PetscBool *unread)
{
  PetscInt count;
  char   **names, **values;

  PetscFunctionBegin;
  *unread = PETSC_FALSE;
  if (!IsOption(word) || Matches(final_options, word)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count && !*unread; i++) PetscCall(PetscStrcasecmp(names[i], word + 1, unread));
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's options have an underscore, but for a few that it has read by now. So any other is a mistake, and its value a stray argument. */
static PetscErrorCode CheckKnown(MPI_Comm comm, const Command *command, const char word[])
{
  PetscBool unread;

  PetscFunctionBegin;
  PetscCall(IsUnread(word, &unread));
  PetscCheck(!unread || strchr(word, '_') || UsageFindOption(command, word), comm, PETSC_ERR_USER_INPUT, "Unknown option %s; %s", word,
             Advice(command, word));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArgumentsCheck(MPI_Comm comm, const Arguments *arguments, const Command *command)
{
  const int count = arguments->nwords - 1;

  PetscFunctionBegin;
  for (int i = 1; i < arguments->noptions; i++) {
    const char   *name = arguments->options[i], *next = arguments->options[i + 1];
    const Option *option = UsageFindOption(command, name);

    PetscCall(CheckKnown(comm, command, name));
    if (!option || !option->value) continue;
    PetscCheck(next && next[0] && IsValueOf(name, next), comm, PETSC_ERR_USER_INPUT, "Option %s needs a value: %s %s", name, name,
               option->value);
    PetscCall(PetscOptionsSetValue(NULL, name, next)); /* PETSc takes a value that starts with a dash for the next option */
  }
  PetscCheck(count >= command->least, comm, PETSC_ERR_USER_INPUT, "Too few arguments; usage: jbua %s %s", command->name,
             command->arguments);
  PetscCheck(count <= command->most, comm, PETSC_ERR_USER_INPUT, "Unexpected argument \"%s\"; usage: jbua %s %s",
             arguments->words[command->most + 1], command->name, command->arguments);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArgumentsWarnUnused(MPI_Comm comm, const Arguments *arguments, const Command *command)
{
  PetscFunctionBegin;
  for (int i = 1; i < arguments->noptions; i++) {
    const char *name = arguments->options[i];
    PetscBool   unread;

    PetscCall(IsUnread(name, &unread));
    if (unread && !strchr(name, ' ')) PetscCall(MessageWarn(comm, "Option %s had no effect; %s", name, Advice(command, name)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
