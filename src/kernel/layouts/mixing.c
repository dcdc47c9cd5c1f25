/* Packs what a block diagonal D⁻¹ has beyond a diagonal. An iterate is D x, so a guess or a correction enters by the inverse. */
#include "kernel/packedimpl.h"

/* Gauss-Jordan elimination by columns, with partial pivoting. A call to LAPACK would cost many times the work. */
static void Invert(int32_t size, const double block[], double inverse[])
{
  double columns[JBUA_LARGEST_NODE][2 * JBUA_LARGEST_NODE], *column[JBUA_LARGEST_NODE];

  for (int32_t c = 0; c < size; c++) {
    column[c] = columns[c];
    for (int32_t r = 0; r < size; r++) columns[c][r] = block[c * size + r], columns[c][size + r] = r == c;
  }
  for (int32_t k = 0; k < size; k++) {
    int32_t best = k;

    for (int32_t c = k + 1; c < size; c++) best = fabs(column[c][k]) > fabs(column[best][k]) ? c : best;

    double *const pivot  = column[best];
    const double  shrink = pivot[k] != 0 ? 1 / pivot[k] : 0;

    column[best] = column[k];
    column[k]    = pivot;
    for (int32_t r = k; r < 2 * size; r++) pivot[r] *= shrink;
    for (int32_t c = 0; c < size; c++) {
      const double factor = c == k ? 0 : column[c][k];

      for (int32_t r = k; r < 2 * size; r++) column[c][r] -= factor * pivot[r];
    }
  }
  for (int32_t c = 0; c < size; c++) memcpy(inverse + c * size, column[c] + size, (size_t)size * sizeof(double));
}

PetscErrorCode JBUAPackMixing(JBUAPacked *p, const JBUAFilling *filling)
{
  const int32_t size  = p->node;
  const size_t  bytes = p->kernels->size;

  PetscFunctionBegin;
  if (!filling->mixing) PetscFunctionReturn(PETSC_SUCCESS);
  if (filling->lay_out) PetscCall(JBUAArenaTake(&p->arena, (size_t)p->rows * size * bytes, LINE, &p->mixing));
  if (filling->lay_out) PetscCall(JBUAArenaTake(&p->arena, (size_t)p->rows * size * bytes, LINE, &p->unmixing));
  for (int32_t row = 0; row < p->rows; row += size) {
    const double *block                                          = filling->mixing + (size_t)JBUAMatrixRow(p, row) * size;
    double        inverse[JBUA_LARGEST_NODE * JBUA_LARGEST_NODE] = {0};

    Invert(size, block, inverse);
    for (int32_t k = 0; k < size * size; k++) {
      JBUAPutValue((char *)p->mixing + (size_t)row * size * bytes, bytes, k, block[k]);
      JBUAPutValue((char *)p->unmixing + (size_t)row * size * bytes, bytes, k, inverse[k]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
