/* Runs gnuplot with no shell: the script goes to its standard input and the picture comes from its standard output. */
#include <errno.h>
#include <spawn.h>
#include <strings.h>
#include <sys/wait.h>
#include "cli/report/gnuplot.h"
#include "cli/report/text.h"
#include "io/streams/output.h"

#define MESSAGE_LENGTH 256

extern char     **environ;
extern const char plot_style[];

/* gnuplot's standard streams, indexed by their descriptors. */
enum {
  SCRIPT,
  PICTURE,
  COMPLAINTS,
  STREAMS
};

void GnuplotWriteNumber(FILE *file, double value)
{
  if (isfinite(value)) (void)fprintf(file, " %.15e", value);
  else (void)fputs(" NaN", file);
}

void GnuplotSetNumber(FILE *file, const char name[], double value)
{
  (void)fprintf(file, "%s =", name);
  GnuplotWriteNumber(file, value);
  (void)fputc('\n', file);
}

void GnuplotSetInt(FILE *file, const char name[], PetscInt value)
{
  (void)fprintf(file, "%s = %" PetscInt_FMT "\n", name, value);
}

/* Every byte is an octal escape, so no quote, backquote or macro reaches gnuplot's parser. */
static void WriteText(FILE *file, const char text[])
{
  (void)fputs(" = \"", file);
  while (text && *text) {
    const size_t length = TextCharacterLength(text);

    if (!length || (unsigned char)*text < ' ' || *text == 0x7f) (void)fprintf(file, "\\%03o", '?');
    else
      for (size_t i = 0; i < length; i++) (void)fprintf(file, "\\%03o", (unsigned char)text[i]);
    text += length ? length : 1;
  }
  (void)fputs("\"\n", file);
}

void GnuplotSetNames(FILE *file, PetscInt count, const char *const names[])
{
  (void)fprintf(file, "array names[%" PetscInt_FMT "]\n", count);
  for (PetscInt i = 0; i < count; i++) {
    (void)fprintf(file, "names[%" PetscInt_FMT "]", i + 1);
    WriteText(file, names[i]);
  }
}

/* The picture's format as style.gp names it, or NULL. */
static const char *FormatOf(const char path[])
{
  static const char *const formats[] = {"png", "svg", "pdf"};
  const char              *dot       = strrchr(path, '.');

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(formats) && dot; i++)
    if (!strcasecmp(dot + 1, formats[i])) return formats[i];
  return NULL;
}

static void WriteScript(FILE *file, const char path[], const GnuplotPicture *picture)
{
  (void)fprintf(file, "kind = \"%s\"; width = %d; height = %d\n%sheading", FormatOf(path), picture->width, picture->height, plot_style);
  WriteText(file, picture->heading);
  if (picture->write) picture->write(file, picture->data);
  (void)fputs(picture->script, file);
}

/* gnuplot's reason is the last line of its complaints that is not blank. */
static void ReadReason(FILE *complaints, char message[])
{
  char line[MESSAGE_LENGTH - 32];

  (void)snprintf(message, MESSAGE_LENGTH, "gnuplot failed");
  rewind(complaints);
  while (fgets(line, sizeof(line), complaints)) {
    line[strcspn(line, "\n")] = '\0';
    if (line[strspn(line, " \t")]) (void)snprintf(message, MESSAGE_LENGTH, "gnuplot failed: %s", line + strspn(line, " \t"));
  }
}

static void Spawn(FILE *const streams[], char message[])
{
  char *const                arguments[] = {"gnuplot", "--default-settings", NULL};
  posix_spawn_file_actions_t actions;
  pid_t                      child = 0;
  int                        error = posix_spawn_file_actions_init(&actions), status = 0;

  if (!error) {
    for (int i = 0; i < STREAMS && !error; i++) error = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    if (!error) error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
  }
  while (!error && waitpid(child, &status, 0) < 0)
    if (errno != EINTR) error = errno;
  if (error == ENOENT) (void)snprintf(message, MESSAGE_LENGTH, "gnuplot is not on the PATH; install it (on Debian, gnuplot-nox)");
  else if (error) (void)snprintf(message, MESSAGE_LENGTH, "gnuplot does not run: %s", strerror(error));
  else if (status) ReadReason(streams[COMPLAINTS], message);
}

static void Copy(FILE *from, FILE *to)
{
  char   buffer[BUFSIZ];
  size_t length;

  rewind(from);
  while ((length = fread(buffer, 1, sizeof(buffer), from))) (void)fwrite(buffer, 1, length, to);
}

/* Leaves message empty on success. With a NULL destination the picture is dropped. */
static void Render(const char path[], const GnuplotPicture *picture, FILE *destination, char message[])
{
  FILE *const streams[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
  const int   opened           = streams[SCRIPT] && streams[PICTURE] && streams[COMPLAINTS];

  if (opened) WriteScript(streams[SCRIPT], path, picture);
  if (opened && !fflush(streams[SCRIPT]) && !fseek(streams[SCRIPT], 0, SEEK_SET)) Spawn(streams, message);
  else (void)snprintf(message, MESSAGE_LENGTH, "no temporary file: %s", strerror(errno));
  if (!message[0] && destination) Copy(streams[PICTURE], destination);
  for (int i = 0; i < STREAMS; i++)
    if (streams[i]) (void)fclose(streams[i]);
}

/* output, unless NULL, is committed or discarded. */
static PetscErrorCode RenderOnRankZero(MPI_Comm comm, const char path[], const GnuplotPicture *picture, Output *output)
{
  char        message[MESSAGE_LENGTH] = "";
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (!rank) Render(path, picture, output ? output->file : NULL, message);
  PetscCallMPI(MPI_Bcast(message, MESSAGE_LENGTH, MPI_CHAR, 0, comm));
  if (output) PetscCall(message[0] ? OutputDiscard(output) : OutputCommit(output));
  PetscCheck(!message[0], comm, PETSC_ERR_SYS, "Cannot draw %s: %s", path, message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckExtension(MPI_Comm comm, const char path[])
{
  PetscFunctionBegin;
  PetscCheck(FormatOf(path), comm, PETSC_ERR_USER_INPUT, "Cannot draw \"%s\": the name of a picture must end in .png, .svg or .pdf", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GnuplotCheck(MPI_Comm comm, const char path[])
{
  const GnuplotPicture blank = {.script = "", .width = 64, .height = 64};

  PetscFunctionBegin;
  PetscCall(CheckExtension(comm, path));
  PetscCall(RenderOnRankZero(comm, path, &blank, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GnuplotDraw(MPI_Comm comm, const char path[], const GnuplotPicture *picture)
{
  Output output;

  PetscFunctionBegin;
  PetscCall(CheckExtension(comm, path));
  PetscCall(OutputOpen(comm, path, &output));
  PetscCall(RenderOnRankZero(comm, path, picture, &output));
  PetscFunctionReturn(PETSC_SUCCESS);
}
