/* The JSON writer. */
#include "cli/report/json.h"
#include "cli/report/text.h"

static void WriteString(FILE *file, const char text[])
{
  (void)fputc('"', file);
  while (*text) {
    const unsigned char byte   = (unsigned char)*text;
    const size_t        length = TextCharacterLength(text);

    if (byte == '"' || byte == '\\') (void)fprintf(file, "\\%c", byte);
    else if (byte < ' ' || !length) (void)fprintf(file, "\\u%04x", byte);
    else (void)fwrite(text, 1, length, file);
    text += PetscMax(length, 1);
  }
  (void)fputc('"', file);
}

/* Writes what comes before a value, and tells whether this rank writes. */
static PetscBool Member(Json *json, const char key[])
{
  if (!json->file) return PETSC_FALSE;
  if (json->depth) (void)fprintf(json->file, "%s\n%*s", json->empty ? "" : ",", 2 * json->depth, "");
  if (key) {
    WriteString(json->file, key);
    (void)fputs(": ", json->file);
  }
  json->empty = PETSC_FALSE;
  return PETSC_TRUE;
}

static void Open(Json *json, const char key[], const char brackets[])
{
  if (json->depth == JSON_MAX_DEPTH) abort();
  if (Member(json, key)) (void)fputc(brackets[0], json->file);
  json->closer[json->depth++] = brackets[1];
  json->empty                 = PETSC_TRUE;
}

PetscErrorCode JsonRequested(PetscBool *requested)
{
  PetscFunctionBegin;
  *requested = PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-json", requested, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JsonBegin(MPI_Comm comm, Json *json)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *json = (Json){.file = rank == 0 ? stdout : NULL};
  JsonObject(json, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JsonEnd(Json *json)
{
  PetscFunctionBegin;
  PetscCheck(json->depth == 1, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Unbalanced JSON document");
  JsonClose(json);
  if (json->file) (void)fputc('\n', json->file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JsonObject(Json *json, const char key[])
{
  Open(json, key, "{}");
}

void JsonArray(Json *json, const char key[])
{
  Open(json, key, "[]");
}

void JsonClose(Json *json)
{
  json->depth--;
  if (json->file && !json->empty) (void)fprintf(json->file, "\n%*s", 2 * json->depth, "");
  if (json->file) (void)fputc(json->closer[json->depth], json->file);
  json->empty = PETSC_FALSE;
}

void JsonNull(Json *json, const char key[])
{
  if (Member(json, key)) (void)fputs("null", json->file);
}

void JsonBool(Json *json, const char key[], PetscBool value)
{
  if (Member(json, key)) (void)fputs(value ? "true" : "false", json->file);
}

void JsonInt(Json *json, const char key[], PetscInt64 value)
{
  if (Member(json, key)) (void)fprintf(json->file, "%" PetscInt64_FMT, value);
}

void JsonReal(Json *json, const char key[], double value)
{
  if (!isfinite(value)) JsonNull(json, key);
  else if (Member(json, key)) TextWriteNumber(json->file, value);
}

void JsonReals(Json *json, const char key[], PetscInt n, const PetscReal values[])
{
  JsonArray(json, key);
  for (PetscInt i = 0; i < n; i++) JsonReal(json, NULL, (double)values[i]);
  JsonClose(json);
}

void JsonString(Json *json, const char key[], const char value[])
{
  if (!value) JsonNull(json, key);
  else if (Member(json, key)) WriteString(json->file, value);
}
