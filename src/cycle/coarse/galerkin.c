/* The coarse matrix (Pᴴ W A) P, in one pass over A, a group's rows at a time. */
#include "cycle/coarse/coarseimpl.h"
#include "base/matrix.h"
#include "base/shield.h"

enum {
  TALLEST = 3 /* rows that are summed together */
};

/* One block row of a matrix, as it is summed. */
typedef struct {
  PetscInt    *place;   /* of each column among the blocks, or −1 */
  PetscInt    *columns; /* of the blocks */
  PetscScalar *blocks;  /* zero beyond the count */
  PetscInt     count;
} Sums;

#define INLINE         static inline __attribute__((always_inline))
#define EACH_MODE(var) _Pragma("GCC unroll 6") for (PetscInt var = 0; (var) < width; (var)++)
#define EACH_ROW(var)  _Pragma("GCC unroll 3") for (PetscInt var = 0; (var) < height; (var)++)

/* With no branch, since new columns follow no pattern. */
INLINE PetscScalar *Block(Sums *sums, PetscInt column, PetscInt size)
{
  const PetscInt old = sums->place[column], is_new = old < 0, place = old + (-is_new & (sums->count + 1));

  sums->place[column]  = place;
  sums->columns[place] = column;
  sums->count += is_new;
  return sums->blocks + (size_t)place * size;
}

static void Clear(Sums *sums, PetscInt size)
{
  for (PetscInt k = 0; k < sums->count; k++) sums->place[sums->columns[k]] = -1;
  memset(sums->blocks, 0, (size_t)sums->count * size * sizeof(PetscScalar));
  sums->count = 0;
}

/* Are so many members, from this one on, consecutive rows with the same columns? */
INLINE PetscBool AreNode(const JBUACsr *csr, const PetscInt members[], PetscInt left, PetscInt height)
{
  const PetscInt i = members[0], length = JBUACsrLength(csr, i);

  if (left < height || members[height - 1] != i + height - 1) return PETSC_FALSE;
  if (csr->block > 1) return (PetscBool)(i % csr->block + height <= csr->block);
  EACH_ROW(r) if (JBUACsrLength(csr, i + r) != length) return PETSC_FALSE;

  const PetscInt *column = csr->column + csr->start[i];

  return (PetscBool)!memcmp(column, column + length, (size_t)(height - 1) * length * sizeof(PetscInt));
}

/* Adds the rows of such a node, from row i on. */
INLINE void SumNode(const JBUATransfer *P, PetscInt width, const JBUACsr *csr, PetscInt i, PetscInt height, Sums *sums, PetscScalar mass[])
{
  const JBUARow      row    = JBUACsrRow(csr, i);
  const PetscInt     across = height > 1 ? csr->block : 1, down = across > 1 ? 1 : row.length; /* the strides of the values */
  const PetscScalar *value = across > 1 ? csr->value + (size_t)csr->start[i / across] * across * across + i % across : row.value;
  const PetscScalar *p     = width > 1 || P->basis ? P->basis + (size_t)i * width : (const PetscScalar[]){1};
  PetscScalar        left[TALLEST][JBUA_MAX_WIDTH];
  PetscInt           diagonal = -1;

  EACH_ROW(r) EACH_MODE(m) left[r][m] = PetscConj(p[r * width + m]) * (P->weight ? P->weight[i + r] : 1);
  for (PetscInt k = 0; k < row.length; k++) {
    const PetscInt j     = row.column[k];
    PetscScalar   *block = Block(sums, j, width), sum[JBUA_MAX_WIDTH];

    diagonal            = j == i ? k : diagonal;
    EACH_MODE(m) sum[m] = block[m];
    EACH_ROW(r) EACH_MODE(m) sum[m] += left[r][m] * value[r * down + k * across];
    EACH_MODE(m) block[m] = sum[m];
  }
  if (!mass) return;
  EACH_ROW(r)
  {
    const PetscInt    k     = diagonal + r;
    const PetscScalar entry = diagonal >= 0 && k < row.length && row.column[k] == i + r ? value[r * down + k * across] : 0;

    EACH_MODE(m) mass[m] += left[r][m] * entry * p[r * width + m];
  }
}

/* fine = the group's rows of Pᴴ W A in the columns of one part. With the rank's own, also the mass. Rigid bodies have nodes of known size,
   whose rows share the search for their columns. */
INLINE void SumRows(const JBUATransfer *P, PetscInt width, const JBUAPart *part, JBUAMembers members, PetscInt group, Sums *fine,
                    PetscScalar mass[])
{
  const JBUACsr *csr  = &part->csr;
  const PetscInt last = members.start[P->groups] - 1, end = members.start[group + 1], height = width == 6 ? TALLEST : 1;
  Sums           sums = *fine;

  for (PetscInt member = members.start[group]; member < end; member++) {
    if (csr->block == 1) __builtin_prefetch(csr->start + members.row[PetscMin(member + 12, last)]);
    if (mass) EACH_ROW(r) JBUAPrefetchRow(csr, members.row[PetscMin(member + 4 + r, last)]);
    if (height > 1 && AreNode(csr, members.row + member, end - member, height)) {
      SumNode(P, width, csr, members.row[member], TALLEST, &sums, mass);
      member += height - 1;
    } else SumNode(P, width, csr, members.row[member], 1, &sums, mass);
  }
  *fine = sums;
}

/* coarse += fine P, in blocks of width² values by rows. */
INLINE void SumColumns(PetscInt width, const JBUAPart *part, const Sums *fine, Sums *coarse)
{
  Sums sums = *coarse;

  for (PetscInt k = 0; k < fine->count; k++) {
    const PetscInt j     = fine->columns[k];
    PetscScalar   *block = Block(&sums, part->group[j], width * width), right[JBUA_MAX_WIDTH];

    EACH_MODE(n) right[n] = part->basis ? part->basis[(size_t)j * width + n] : 1;
    for (PetscInt m = 0; m < width; m++) {
      const PetscScalar left = fine->blocks[k * width + m];
      PetscScalar       sum[JBUA_MAX_WIDTH];

      EACH_MODE(n) sum[n]               = block[m * width + n] + left * right[n];
      EACH_MODE(n) block[m * width + n] = sum[n];
    }
  }
  *coarse = sums;
}

/* Leaves the rank's own columns in fine. A column of P that is zero gets a row of the identity. */
INLINE void SumGroup(const JBUATransfer *P, PetscInt width, const JBUAPart parts[2], JBUAMembers members, PetscInt group, Sums *fine,
                     Sums *coarse, PetscScalar mass[])
{
  PetscScalar *own = Block(coarse, group, width * width);

  EACH_MODE(m) mass[m] = 0;
  if (parts[1].csr.mat) {
    SumRows(P, width, parts + 1, members, group, fine, NULL);
    SumColumns(width, parts + 1, fine, coarse);
    Clear(fine, width);
  }
  SumRows(P, width, parts, members, group, fine, mass);
  SumColumns(width, parts, fine, coarse);
  for (PetscInt m = 0; m < width; m++) {
    if (mass[m] == (PetscScalar)0) own[m * width + m] = mass[m] = 1;
    own[m * width + m] += JBUA_COARSE_SHIFT * mass[m];
  }
}

/* The most entries that a group's rows have in one part, which bounds its columns. */
static PetscInt MostEntries(const JBUATransfer *P, const JBUACsr *csr, JBUAMembers members)
{
  PetscInt longest = 0, largest = 0;

  for (PetscInt i = 0; i < csr->rows; i += csr->block) longest = PetscMax(longest, JBUACsrLength(csr, i));
  for (PetscInt g = 0; g < P->groups; g++) largest = PetscMax(largest, members.start[g + 1] - members.start[g]);
  return (PetscInt)PetscMin((size_t)longest * largest, JBUACsrCount(csr));
}

static PetscErrorCode CreateSums(PetscInt columns, PetscInt most, PetscInt size, Sums *sums)
{
  PetscFunctionBegin;
  *sums = (Sums){0};
  most  = PetscMin(most, columns);
  PetscCall(PetscMalloc3(columns, &sums->place, most, &sums->columns, (size_t)most * size + 1, &sums->blocks));
  PetscCall(PetscArrayzero(sums->blocks, (size_t)most * size));
  for (PetscInt j = 0; j < columns; j++) sums->place[j] = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Compressed rows, as they grow. */
typedef struct {
  PetscInt      *start, rows;
  PetscSegBuffer columns, values;
} Rows;

/* Appends the block row in ascending columns, and clears the sums. */
static PetscErrorCode Emit(Sums *sums, PetscInt width, const PetscInt global[], PetscInt numbers[], Rows *rows)
{
  PetscInt     first = 0, *columns;
  PetscScalar *values;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < sums->count; k++) numbers[k] = global[sums->columns[k]];
  PetscCall(PetscSortIntWithArray(sums->count, numbers, sums->columns));
  while (numbers[first] < 0) first++;

  const PetscInt length = (sums->count - first) * width;

  PetscCall(PetscSegBufferGet(rows->columns, (size_t)length * width, &columns));
  PetscCall(PetscSegBufferGet(rows->values, (size_t)length * width, &values));
  for (PetscInt m = 0; m < width; m++, rows->rows++) {
    rows->start[rows->rows + 1] = rows->start[rows->rows] + length;
    for (PetscInt k = first; k < sums->count; k++) {
      for (PetscInt n = 0; n < width; n++) {
        *columns++ = numbers[k] * width + n;
        *values++  = sums->blocks[(sums->place[sums->columns[k]] * width + m) * width + n];
      }
    }
  }
  Clear(sums, width * width);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Vec like, Rows *rows, Mat *matrix)
{
  PetscInt     size, block, *columns;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetSize(like, &size));
  PetscCall(VecGetBlockSize(like, &block));
  PetscCall(PetscSegBufferExtractInPlace(rows->columns, &columns));
  PetscCall(PetscSegBufferExtractInPlace(rows->values, &values));
  PetscCall(MatCreate(PetscObjectComm((PetscObject)like), matrix));
  PetscCall(MatSetOptionsPrefix(*matrix, JBUA_PRIVATE_PREFIX));
  PetscCall(MatSetSizes(*matrix, rows->rows, rows->rows, size, size));
  PetscCall(MatSetBlockSize(*matrix, block));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocationCSR(*matrix, rows->start, columns, values));
  PetscCall(MatMPIAIJSetPreallocationCSR(*matrix, rows->start, columns, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGalerkin(Mat A, JBUAMembers members, JBUACoarse *coarse)
{
  const JBUATransfer *P        = &coarse->P;
  const PetscInt      width    = P->width;
  JBUAPart            parts[2] = {{.group = P->group, .basis = P->basis}};
  PetscInt            first, count = 0, most, *global, *numbers;
  PetscScalar        *mass;
  Sums                fine, sums;
  Rows                rows = {0};

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &parts[0].csr, &parts[1].csr));
  PetscCall(VecGetOwnershipRange(coarse->mass, &first, NULL));
  PetscCall(JBUAFetchGhosts(A, P, first / width, parts + 1, &count, &global));
  most = MostEntries(P, &parts[0].csr, members) + MostEntries(P, &parts[1].csr, members) + 1;
  PetscCall(CreateSums(PetscMax(parts[0].csr.rows, parts[1].csr.ghosts), most, width, &fine));
  PetscCall(CreateSums(count, most, width * width, &sums));
  PetscCall(PetscMalloc2(count, &numbers, P->groups * width + 1, &rows.start));
  PetscCall(PetscSegBufferCreate(sizeof(PetscInt), 8 * (size_t)count * width * width, &rows.columns));
  PetscCall(PetscSegBufferCreate(sizeof(PetscScalar), 8 * (size_t)count * width * width, &rows.values));
  rows.start[0] = 0;

  PetscCall(VecGetArrayWrite(coarse->mass, &mass));
  for (PetscInt g = 0; g < P->groups; g++) {
    if (width == 1) SumGroup(P, 1, parts, members, g, &fine, &sums, mass + g);
    else if (width == 6) SumGroup(P, 6, parts, members, g, &fine, &sums, mass + g * 6); /* rigid bodies */
    else SumGroup(P, width, parts, members, g, &fine, &sums, mass + g * width);
    if (coarse->shortcut.packed) PetscCall(JBUAShortcutAppend(&coarse->shortcut, P, g, fine.count, fine.columns, fine.blocks));
    Clear(&fine, width);
    PetscCall(Emit(&sums, width, global, numbers, &rows));
  }
  PetscCall(VecRestoreArrayWrite(coarse->mass, &mass));
  PetscCall(PetscLogFlops(2.0 * width * (double)JBUACsrCount(&parts[0].csr)));
  PetscCall(JBUACsrRestore(&parts[0].csr, &parts[1].csr));
  JBUACallUnviewed(Assemble(coarse->mass, &rows, &coarse->matrix));

  PetscCall(PetscSegBufferDestroy(&rows.columns));
  PetscCall(PetscSegBufferDestroy(&rows.values));
  PetscCall(PetscFree3(fine.place, fine.columns, fine.blocks));
  PetscCall(PetscFree3(sums.place, sums.columns, sums.blocks));
  PetscCall(PetscFree2(numbers, rows.start));
  PetscCall(PetscFree2(parts[1].group, parts[1].basis));
  PetscCall(PetscFree(global));
  PetscFunctionReturn(PETSC_SUCCESS);
}
