/* Packs A D⁻¹ in one pass over A: each slice is read, laid out and filled while it is in cache. */
#include "kernel/packedimpl.h"

/* Small matrices are laid out for speed alone. */
static const size_t free_bytes = (size_t)1 << 20;

static int32_t LongestSlice(const JBUAPacked *p, const JBUACsr *own)
{
  PetscInt longest_row = 0;

  for (int32_t i = 0; i < p->rows; i++) longest_row = PetscMax(longest_row, own->start[i + 1] - own->start[i]);
  return (int32_t)PetscMin(LANES * (PetscInt64)longest_row, own->start[p->rows]);
}

/* Gives the entries their packed columns, and sorts them by insertion: rows are short. */
static void Renumber(const int32_t position[], int32_t count, int32_t column[], double value[])
{
  for (int32_t k = 0; k < count; k++) {
    const int32_t j = position[column[k]];
    const double  a = value[k];
    int32_t       i = k;

    for (; i > 0 && column[i - 1] > j; i--) column[i] = column[i - 1], value[i] = value[i - 1];
    column[i] = j, value[i] = a;
  }
}

/* Returns whether the rows' scaled diagonal is all ones. */
static PetscBool ReadRows(const JBUAPacked *p, const JBUACsr *own, JBUARows *rows)
{
  const PetscInt *restrict columns = own->column;
  const double *restrict values = (const double *)own->value, *restrict dinv = p->dinv;
  int32_t *restrict column = rows->column, count = 0;
  double *restrict value = rows->value;
  PetscBool unit         = PETSC_TRUE;

  for (int32_t lane = 0; lane < LANES; lane++) {
    rows->start[lane] = count;
    if (rows->first_row + lane >= p->rows) continue;

    const int32_t  i = JBUAMatrixRow(p, rows->first_row + lane), left_out = p->unit_diagonal ? i : -1;
    const PetscInt end      = own->start[i + 1];
    double         diagonal = 0;

    for (PetscInt k = own->start[i]; k < end; k++) {
      const int32_t j = (int32_t)columns[k];

      if (j == left_out) diagonal = values[k] * dinv[j];
      else column[count] = j, value[count++] = values[k] * dinv[j];
    }
    if (!(fabs(diagonal - 1) <= 2 * PETSC_MACHINE_EPSILON)) unit = PETSC_FALSE;
    if (p->order) Renumber(p->position, count - rows->start[lane], column + rows->start[lane], value + rows->start[lane]);
  }
  rows->start[LANES] = count;
  return unit;
}

/* Stops early, clearing p->unit_diagonal, if that turns out not to hold. */
PetscErrorCode JBUAPackSlices(JBUAPacked *p, const JBUACsr *own, PetscBool lay_out)
{
  const int32_t capacity = LongestSlice(p, own) + 1;
  size_t        budget   = p->arena.used + free_bytes; /* no larger than the rows so far are in A */
  JBUARows      rows;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(capacity, &rows.column, capacity, &rows.value));
  for (int32_t s = 0; s < JBUASliceCount(p); s++) {
    rows.first_row = s * LANES;
    if (!ReadRows(p, own, &rows) && p->unit_diagonal) {
      p->unit_diagonal = PETSC_FALSE;
      break;
    }
    budget += (size_t)(rows.start[LANES] + LANES) * (sizeof(double) + sizeof(PetscInt));
    if (lay_out) PetscCall(JBUASliceLayOut(p, &rows, budget > p->arena.used ? budget - p->arena.used : 0, p->slices + s));
    JBUASliceFill(p->slices + s, &rows, p->kernels->size);
  }
  PetscCall(PetscFree2(rows.column, rows.value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
