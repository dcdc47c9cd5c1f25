/* A random matrix of every Matrix Market kind, saved in a random mix of the ways that people save text, reads as the dense matrix
   that it was made from. Ranks: 1 3 */
#include <ctype.h>
#include "io/files.h"

typedef struct {
  uint64_t   *state;
  FILE       *file;
  bool        array, pattern, pairs, upper, shouting, comma;
  Mirroring   symmetry;
  const char *line_end;
  char        exponent;
} Style;

static void Blank(const Style *style)
{
  static const char *const blanks[] = {" ", " ", "\t", "    ", " \t ", "\xc2\xa0", ";", ", "};

  (void)fputs(blanks[Pick(style->state, PETSC_STATIC_ARRAY_LENGTH(blanks))], style->file);
}

static void EndLine(const Style *style)
{
  static const char *const asides[] = {"", "  ", "% caf\xe9", "%", "# 1 1 1", "\t%% 2 2 2"};

  if (Pick(style->state, 8) == 0) Blank(style);
  if (Pick(style->state, 16) == 0) (void)fputs(" % note", style->file);
  (void)fputs(style->line_end, style->file);
  while (Pick(style->state, 8) == 0)
    (void)fprintf(style->file, "%s%s", asides[Pick(style->state, PETSC_STATIC_ARRAY_LENGTH(asides))], style->line_end);
  if (Pick(style->state, 8) == 0) Blank(style);
}

static void Word(const Style *style, const char word[])
{
  for (; *word; word++) (void)fputc(style->shouting ? toupper(*word) : *word, style->file);
  Blank(style);
}

static void Index(const Style *style, PetscInt index)
{
  if (Pick(style->state, 16) == 0) (void)fprintf(style->file, "%.7e", (double)index);
  else (void)fprintf(style->file, "%" PetscInt_FMT, index);
  Blank(style);
}

static void Real(const Style *style, double value)
{
  char text[64];

  (void)snprintf(text, sizeof(text), Pick(style->state, 2) ? "%.17g" : "%+.20e", value);
  for (const char *c = text; *c; c++) (void)fputc(*c == 'e' ? style->exponent : *c == '.' && style->comma ? ',' : *c, style->file);
  Blank(style);
}

static void Banner(const Style *style)
{
  static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric", "hermitian"};
  static const char *const titles[]     = {
          "", "2024", "2024-05-01", "-----", "Stiffness matrix, run 7", "% MatrixMarket file from a colleague"};

  if (Pick(style->state, 2))
    (void)fprintf(style->file, "%s%s", titles[Pick(style->state, PETSC_STATIC_ARRAY_LENGTH(titles))], style->line_end);
  Word(style, "%%MatrixMarket");
  Word(style, "matrix");
  Word(style, style->array ? "array" : "coordinate");
  Word(style, style->pattern ? "pattern" : style->pairs ? "complex" : "real");
  Word(style, symmetries[style->symmetry]);
  EndLine(style);
}

static void Enter(const Style *style, const Dense *dense, PetscInt i, PetscInt j)
{
  const PetscReal   real      = style->pattern ? 1 : AnyReal(style->state);
  const PetscReal   imaginary = style->pairs && !(i == j && style->symmetry == MIRRORING_HERMITIAN) ? AnyReal(style->state) : 0;
  const PetscScalar value     = MakeScalar(real, imaginary);

  if (!style->array) {
    Index(style, i + 1);
    Index(style, j + 1);
  }
  if (!style->pattern) Real(style, real);
  if (style->pairs) Real(style, imaginary);
  EndLine(style);
  if (style->symmetry == MIRRORING_SYMMETRIC) DenseSet(dense, j, i, value);
  if (style->symmetry == MIRRORING_SKEW) DenseSet(dense, j, i, MakeScalar(-real, -imaginary));
  if (style->symmetry == MIRRORING_HERMITIAN) DenseSet(dense, j, i, MakeScalar(real, -imaginary));
  DenseSet(dense, i, j, value);
}

/* Positions are numbered by columns. Those next to the diagonal are always taken, so that a general file has both triangles. */
static PetscErrorCode Body(const Style *style, const Dense *dense)
{
  const PetscInt all = dense->rows * dense->columns;
  PetscInt      *order, count = 0;

  PetscCall(PetscMalloc1(all + 1, &order));
  Shuffle(style->state, all, order);
  for (PetscInt k = 0; k < all; k++) {
    const PetscInt position = style->array ? k : order[k], i = position % dense->rows, j = position / dense->rows;

    if (style->symmetry != MIRRORING_GENERAL && (i == j ? style->symmetry == MIRRORING_SKEW : (i < j) != style->upper)) continue;
    if (style->array || i + j == 1 || Pick(style->state, 2)) order[count++] = position;
  }
  Index(style, dense->rows);
  Index(style, dense->columns);
  if (!style->array) Index(style, count);
  EndLine(style);
  for (PetscInt k = 0; k < count; k++) Enter(style, dense, order[k] % dense->rows, order[k] / dense->rows);
  return PetscFree(order);
}

/* As it is, or as UTF-8, UTF-16 or UTF-32 with a byte-order mark; a no-break space is then one character. */
static PetscErrorCode Save(uint64_t *state, const char path[], const char text[], size_t length)
{
  const size_t width = (size_t)1 << Pick(state, 3);
  const bool   big = Pick(state, 2), marked = Pick(state, 2) || length < 2;
  char        *bytes;
  size_t       count = width == 1 && marked ? 3 : 0;

  PetscCall(PetscCalloc1(4 * length + 4, &bytes));
  memcpy(bytes, "\xef\xbb\xbf", count);
  for (ptrdiff_t k = width > 1 && marked ? -1 : 0; k < (ptrdiff_t)length; k++) {
    const uint32_t unit = k < 0 ? 0xfeff : (uint8_t)text[k];

    for (size_t b = 0; b < width && (width == 1 || unit != 0xc2); b++) bytes[count++] = (char)(unit >> 8 * (big ? width - 1 - b : b));
  }
  PetscCall(ScratchWrite(path, bytes, count));
  return PetscFree(bytes);
}

static PetscErrorCode Trial(uint64_t *state, const char path[], PetscInt least, PetscInt range)
{
  static const char *const line_ends[] = {"\n", "\r\n", "\r"};
  const PetscInt           rows        = least + Pick(state, range);
  Style                    style       = {.state = state};
  Dense                    dense;
  Mat                      A;
  char                    *text;
  size_t                   length;

  style.file     = open_memstream(&text, &length);
  style.array    = Pick(state, 3) == 0;
  style.pattern  = !style.array && Pick(state, 4) == 0;
  style.pairs    = PetscDefined(USE_COMPLEX) && !style.pattern && Pick(state, 2);
  style.upper    = !style.array && Pick(state, 2);
  style.shouting = Pick(state, 2);
  style.comma    = Pick(state, 4) == 0;
  style.symmetry = (Mirroring)Pick(state, 4);
  style.line_end = line_ends[Pick(state, 3)];
  style.exponent = "eEdD"[Pick(state, 4)];
  PetscCall(DenseCreate(rows, style.symmetry == MIRRORING_GENERAL ? least + Pick(state, range) : rows, &dense));
  Banner(&style);
  PetscCall(Body(&style, &dense));
  (void)fclose(style.file);
  if (Pick(state, 2) && text[length - 1] == '\n') length--;
  PetscCall(Save(state, path, text, length));
  free(text);
  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL));
  PetscCall(ExpectMat(&dense, &A));
  return DenseDestroy(&dense);
}

/* (1e16 + 1) - 1e16 is 0, and in any other order 1, in a short row and in a long one. */
static PetscErrorCode CheckDuplicates(const char path[], PetscInt columns)
{
  static const char *const terms[] = {"1", "1e16", "-1e16"};
  char                     text[4096];
  int                      length;
  Dense                    dense;
  Mat                      A;

  PetscCall(DenseCreate(1, columns, &dense));
  length = sprintf(text, "%%%%MatrixMarket matrix coordinate real general\n1 %d %d\n", (int)columns, 3 * (int)columns);
  for (PetscInt k = 0; k < 3 * columns; k++) {
    length += sprintf(text + length, "1 %d %s\n", (int)(columns - k % columns), terms[k / columns]);
    DenseSet(&dense, 0, k % columns, 0);
  }
  PetscCall(ScratchWrite(path, text, (size_t)length));
  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL));
  PetscCall(ExpectMat(&dense, &A));
  return DenseDestroy(&dense);
}

PetscErrorCode Test(void)
{
  char     path[PETSC_MAX_PATH_LEN];
  uint64_t state = 1;

  PetscCall(ScratchName(".mtx", path));
  for (int trial = 0; trial < 200; trial++) PetscCall(Trial(&state, path, 0, 7));
  for (int trial = 0; trial < 4; trial++) PetscCall(Trial(&state, path, 380, 20)); /* longer than a buffer and than a batch */
  PetscCall(CheckDuplicates(path, 3));
  PetscCall(CheckDuplicates(path, 50));
  return ScratchRemove(path);
}
