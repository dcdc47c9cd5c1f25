/* Random Harwell-Boeing files of every type, under random Fortran formats, read as the dense matrices that they were made from. So do
   cases worked by hand from Fortran's rules, and damage is refused. Ranks: 1 3 */
#include "io/files.h"

typedef struct {
  FILE *file;
  int   per_line, width, written;
  char  letter;
} Section;

static void EndField(Section *section)
{
  if (++section->written % section->per_line == 0) (void)fputc('\n', section->file);
}

static void EndSection(Section *section)
{
  if (section->written % section->per_line) (void)fputc('\n', section->file);
  section->written = 0;
}

static void Index(Section *section, PetscInt index)
{
  (void)fprintf(section->file, "%*d", section->width, (int)index);
  EndField(section);
}

/* As Fortran does, an exponent of three digits takes the place of its letter. */
static void Real(Section *section, double value)
{
  char  text[40];
  char *e;

  (void)snprintf(text, sizeof(text), "%.16e", value);
  e = strchr(text, 'e');
  if (strlen(e) > 4) memmove(e, e + 1, strlen(e));
  else *e = section->letter;
  (void)fprintf(section->file, "%*s", section->width, text);
  EndField(section);
}

/* The entries on or below the diagonal if lower, by columns. */
static void Part(Section sections[3], const Dense *dense, bool lower, bool full, int parts)
{
  for (int pass = full ? 2 : 0; pass < 3; pass++) {
    PetscInt count = 1;

    for (PetscInt j = 0; j < dense->columns; j++) {
      if (pass == 0) Index(&sections[0], count);
      for (PetscInt i = lower ? j : 0; i < dense->rows; i++) {
        const PetscScalar value = dense->values[i * dense->columns + j];

        if (!dense->stored[i * dense->columns + j]) continue;
        count++;
        if (pass == 1) Index(&sections[1], i + 1);
        for (int k = 0; k < parts && pass == 2; k++) Real(&sections[2], k ? PetscImaginaryPart(value) : PetscRealPart(value));
      }
    }
    if (pass == 0) Index(&sections[0], count);
    EndSection(&sections[pass]);
  }
}

static int Fill(uint64_t *state, const Dense *dense, char symmetry, bool full, int parts)
{
  int count = 0;

  for (PetscInt k = 0; k < dense->rows * dense->columns; k++) {
    const PetscInt  i = k / dense->columns, j = k % dense->columns;
    const PetscReal real = parts ? AnyReal(state) : 1, imaginary = parts == 2 && !(symmetry == 'H' && i == j) ? AnyReal(state) : 0;

    if ((symmetry != 'U' && i < j + (symmetry == 'Z')) || (!full && Pick(state, 2))) continue;
    if (symmetry != 'U') DenseSet(dense, j, i, MakeScalar(symmetry == 'Z' ? -real : real, symmetry == 'S' ? imaginary : -imaginary));
    DenseSet(dense, i, j, MakeScalar(real, imaginary));
    count++;
  }
  return count;
}

static PetscErrorCode Trial(uint64_t *state, const char path[], PetscInt least)
{
  const char     symmetry = "USHZ"[Pick(state, 4)];
  const int      parts = (int)Pick(state, PetscDefined(USE_COMPLEX) ? 3 : 2), loads = (int)Pick(state, 3);
  const bool     full = Pick(state, 2);
  const PetscInt rows = least + Pick(state, 9), columns = symmetry == 'U' ? least + Pick(state, 9) : rows;
  Section        sections[3];
  Dense          matrix, rhs;
  char          *text;
  size_t         length;
  int            entries, rhs_entries;
  Mat            A, B;
  FILE          *file = open_memstream(&text, &length);

  for (int k = 0; k < 3; k++) { /* the narrowest fields touch */
    const int width = k == 2 ? 23 : least > 2 ? 5 : 3 - k;

    sections[k] = (Section){file, 1 + (int)Pick(state, k == 2 ? 3 : 12), width + (int)Pick(state, 2), 0, "EDed"[Pick(state, 4)]};
  }
  PetscCall(DenseCreate(rows, columns, &matrix));
  PetscCall(DenseCreate(rows, loads, &rhs));
  entries     = Fill(state, &matrix, symmetry, false, parts);
  rhs_entries = Fill(state, &rhs, 'U', full, PetscMax(parts, 1));
  (void)fprintf(file, "%-72sKEY\n%14d%14d%14d%14d%14d\n", "1 A TITLE", 9, 9, 9, 9, loads);
  (void)fprintf(file, "%c%cA%25d%14d%14d%14d\n", "PRC"[parts], symmetry, (int)rows, (int)columns, entries, 0);
  (void)fprintf(file, "(%dI%d)   (%di%d)", sections[0].per_line, sections[0].width, sections[1].per_line, sections[1].width);
  for (int k = !parts; k < 1 + !!loads; k++)
    (void)fprintf(file, " (1P,%d%c%d.16)", sections[2].per_line, sections[2].letter, sections[2].width);
  (void)fputc('\n', file);
  if (loads) (void)fprintf(file, "%cNN%25d%14d\n", full ? 'F' : 'M', loads, rhs_entries);
  Part(sections, &matrix, symmetry != 'U', false, parts);
  if (loads) Part(sections, &rhs, false, full, PetscMax(parts, 1));
  (void)fclose(file);
  PetscCall(ScratchWrite(path, text, length));
  free(text);
  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, &B, NULL));
  PetscCall(ExpectMat(&matrix, &A));
  Expect(!B == !loads, "A right-hand side from nowhere, or none");
  if (loads) PetscCall(ExpectMat(&rhs, &B));
  PetscCall(DenseDestroy(&rhs));
  return DenseDestroy(&matrix);
}

#define HEAD(type)     "title\n 3 1 1 1\n" type " 2 1 2 0\n"
#define COLUMN(format) HEAD("RRA") "(2I2) (2I1) " format "\n 1 3\n12\n"

/* The same with a right-hand side and a guess. */
#define GUESSED "title\n 8 1 1 2 4\nRRA 2 1 2 0\n(2I2) (2I1) (1F6.2) (1F6.2)\nFG 1 0\n 1 3\n12\n"
#define LOADS   "  1.00\n  2.00\n  3.00\n  4.00\n"

/* Each is the column (1.25, −30). */
static const char *const by_hand[] = {
    COLUMN("(2F5.2)") "1.250-30.0\n",
    COLUMN("(1P2F7.2)") "  12.50-300.00\n",
    COLUMN("(-1P,2E9.2)") "    0.125-3.0E+01\n",
    COLUMN("(2E10.3)") " 0.125E 01-0.300E 02  00000050\n",
    COLUMN("(2(1X,ES8.2))") "  1.25+00  -3.0+01\n",
    COLUMN("(1X,2G5.1)") " 1.250-30.0\n",
    COLUMN("(2E25.16)") " 1.25 -30.\n",
    COLUMN("(D8.2)") "1.25D0\r\n-3.0D1",
    "title\nrhsrd case0001 r             2             1             2\n(2E8.2)\n1.25E+00-3.0E+01\n",
    "title\nrhsrs case0001 r             2             1             2\n(2I2) (2I2) (2F6.2)\n 1 3\n 2 1\n-30.00  1.25\n",
    COLUMN("(1F6.2)") "  1.25\n-30.00\n\n------\nEnd of file 1\n",
    GUESSED "  1.25\n-30.00\n" LOADS,
};

static const struct {
  const char *text, *message;
} refusals[] = {
    {HEAD("RRA"), "line 3: truncated: expected more of a Harwell-Boeing header"},
    {HEAD("RSA"), "line 3: not square"},
    {HEAD("RUE"), "line 3: not assembled"},
    {HEAD("CRA"), PetscDefined(USE_COMPLEX) ? "truncated" : "line 3: complex file on a real build"},
    {"title\n 3 1 1 1\nRUA 2 x\n", "line 3: bad Harwell-Boeing header: expected the number of columns, found \"x\""},
    {"title\n 3 1 1 1\nPUA 30000000 30000000 1\n(2I2) (2I2)\n", "line 3: too large for"},
    {COLUMN("(2A5)"), "line 4: bad Fortran format"},
    {COLUMN(""), "line 4: bad Fortran format"},
    {COLUMN("(2F5.2)"), "line 6: truncated: expected 2 more numbers"},
    {COLUMN("(2F5.2)") " 1.25\n", "line 7: missing value: expected a number in field 2"},
    {COLUMN("(2F5.2)") " 1.25*****\n", "line 7: bad value: expected a number in field 2, found \"*****\""},
    {COLUMN("(2E9.2)") " 1.0E+999      1.0\n", "line 7: non-finite value"},
    {COLUMN("(1F6.2)") "  1.25\n  1.25\n-30.00\n", "line 9: too many entries: expected no more numbers than the header says"},
    {GUESSED "  1.25\n  1.25\n-30.00\n" LOADS, "line 14: too many entries"},
    {GUESSED "  1.25\n" LOADS, "line 12: truncated: expected 8 lines of numbers as line 2 says, found 7"},
    {"title\nrhsrd case0001 r 2 1 2\n(1F6.2)\n  1.25\n  1.25\n-30.00\n", "line 6: too many entries"},
    {HEAD("PRA") "(2I2) (2I2)\n 0 2\n", "line 5: index out of range: expected the first column pointer from 1 to 1"},
    {HEAD("PRA") "(2I2) (2I2)\n 1 4\n", "line 5: index out of range: expected a column pointer from 3 to 3 in field 2, found \"4\""},
    {HEAD("PRA") "(2I2) (2I2)\n 1 3\n 1 3\n", "line 6: index out of range: expected a row index from 1 to 2"},
    {"title\n 3 1 1 1\nPSA 2 2 2\n(3I2) (2I2)\n 1 2 3\n 2 1\n", "both triangles in a symmetric file"},
};

PetscErrorCode Test(void)
{
  char     path[PETSC_MAX_PATH_LEN];
  uint64_t state = 1;
  Dense    column;
  Mat      A, B;

  PetscCall(ScratchName(".rb", path));
  for (int trial = 0; trial < 150; trial++) PetscCall(Trial(&state, path, trial < 2 ? 350 : 2)); /* the first are longer than a buffer */
  PetscCall(DenseCreate(2, 1, &column));
  DenseSet(&column, 0, 0, 1.25);
  DenseSet(&column, 1, 0, -30);
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(by_hand); k++) {
    PetscCall(ScratchWrite(path, by_hand[k], strlen(by_hand[k])));
    PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL));
    PetscCall(ExpectMat(&column, &A));
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(refusals); k++) {
    PetscCall(ScratchWrite(path, refusals[k].text, strlen(refusals[k].text)));
    ExpectError(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL), refusals[k].message);
    ExpectError(InputReadMat(PETSC_COMM_WORLD, path, &A, &B, NULL), refusals[k].message);
  }
  PetscCall(DenseDestroy(&column));
  return ScratchRemove(path);
}
