/* JSON and CSV keep any name as text, and numbers read back bit for bit. */
#include "support/test.h"
#include "cli/report/csv.h"
#include "cli/report/json.h"

static char written[256];

static FILE *Capture(void)
{
  return fmemopen(written, sizeof(written), "w");
}

static PetscErrorCode ExpectText(const char value[], const char in_json[], const char in_csv[])
{
  Json json = {.file = Capture()};
  Csv  csv;

  PetscFunctionBegin;
  JsonString(&json, NULL, value);
  Expect(!fclose(json.file) && !strcmp(written, in_json), "JSON has %s, expected %s", written, in_json);
  csv = (Csv){.file = Capture()};
  CsvString(&csv, value);
  Expect(!fclose(csv.file) && !strcmp(written, in_csv), "CSV has %s, expected %s", written, in_csv);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  uint64_t state = 1;

  PetscFunctionBegin;
  PetscCall(ExpectText("a\"b\\c\n", "\"a\\\"b\\\\c\\u000a\"", "\"a\"\"b\\c\n\""));
  PetscCall(ExpectText("é€𝔸", "\"é€𝔸\"", "é€𝔸"));
  PetscCall(
      ExpectText("\xc0\xaf\xed\xa0\x80\xe2\x82", "\"\\u00c0\\u00af\\u00ed\\u00a0\\u0080\\u00e2\\u0082\"", "\xc0\xaf\xed\xa0\x80\xe2\x82"));
  PetscCall(ExpectText("@SUM(1)", "\"@SUM(1)\"", "\"'@SUM(1)\""));
  PetscCall(ExpectText(" -1", "\" -1\"", "\"' -1\""));

  for (int k = 0; k < 2000; k++) {
    const double special[] = {NAN, INFINITY, -INFINITY};
    const double value     = k < 3 ? special[k] : ldexp((double)TestUniform(&state, -1, 1), k - 1050);
    Json         json      = {.file = Capture()};

    JsonReal(&json, NULL, value);
    Expect(!fclose(json.file) && (k < 3 ? !strcmp(written, "null") : strtod(written, NULL) == value), "%a is written as %s", value,
           written);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
