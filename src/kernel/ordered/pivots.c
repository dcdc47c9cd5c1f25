/* The scalings that turn the diagonal D into the identity. In general S_l = D⁻¹. In the Hermitian format D = L Δ U, and S_l = ±|Δ|^(−1/2)
   L⁻¹ and S_r = U⁻¹ |Δ|^(−1/2). These stay each other's transposes on the rows that count if some are Dirichlet rows whose columns remain.
 */
#include "kernel/ordered/tilereader.h"

enum {
  AHEAD = 32 /* rows */
};

#define AT(tile, r, c) (tile)[(c)*size + (r)]

TILE_INLINE void SetIdentity(int32_t size, double tile[])
{
  EACH_OF_NODE(c) EACH_OF_NODE(r) AT(tile, r, c) = r == c;
}

TILE_INLINE void Transpose(int32_t size, const double tile[], double transpose[])
{
  EACH_OF_NODE(c) EACH_OF_NODE(r) AT(transpose, c, r) = AT(tile, r, c);
}

/* Subtracts from row r of both tiles the multiple of row k that clears column k of the first. */
TILE_INLINE void Eliminate(int32_t size, int32_t k, int32_t r, double reciprocal, double tile[], double other[])
{
  const double factor = AT(tile, r, k) * reciprocal;

  EACH_OF_NODE(c) AT(tile, r, c) -= factor * AT(tile, k, c), AT(other, r, c) -= factor * AT(other, k, c);
}

/* Gauss-Jordan elimination with partial pivoting. It spoils the tile, and returns false if that is singular. */
TILE_INLINE PetscBool Invert(int32_t size, double tile[], double inverse[])
{
  double reciprocal[LARGEST_CELL];

  SetIdentity(size, inverse);
  EACH_OF_NODE(k)
  {
    int32_t best = k;

    for (int32_t r = k + 1; r < size; r++)
      if (fabs(AT(tile, r, k)) > 8 * fabs(AT(tile, best, k))) best = r;
    for (int32_t c = 0; c < size && best != k; c++) {
      const double entry = AT(tile, k, c), other = AT(inverse, k, c);

      AT(tile, k, c) = AT(tile, best, c), AT(inverse, k, c) = AT(inverse, best, c);
      AT(tile, best, c) = entry, AT(inverse, best, c) = other;
    }
    if (!isnormal(AT(tile, k, k))) return PETSC_FALSE;
    reciprocal[k] = 1 / AT(tile, k, k);
    EACH_OF_NODE(r) if (r != k) Eliminate(size, k, r, reciprocal[k], tile, inverse);
  }
  EACH_OF_NODE(c) EACH_OF_NODE(r) AT(inverse, r, c) *= reciprocal[r];
  return PETSC_TRUE;
}

/* half = sign |Δ|^(−1/2) L⁻¹. It spoils the tile, and returns false if that is not definite. */
TILE_INLINE PetscBool InvertHalf(int32_t size, double sign, double tile[], double half[])
{
  SetIdentity(size, half);
  EACH_OF_NODE(k)
  {
    const double pivot = AT(tile, k, k);

    if (!isnormal(pivot) || (pivot > 0) != (*tile > 0)) return PETSC_FALSE;
    for (int32_t r = k + 1; r < size; r++) Eliminate(size, k, r, 1 / pivot, tile, half);

    const double scale = sign / sqrt(fabs(pivot));

    EACH_OF_NODE(c) AT(half, k, c) *= scale;
  }
  return PETSC_TRUE;
}

TILE_INLINE PetscBool InvertNodes(const JBUATriangles *t, const JBUACsr *own, int32_t size)
{
  JBUATile tile, transpose, half;

  for (int32_t node = 0; node < t->nodes; node++) {
    const size_t first = (size_t)node * size * size;

    JBUAGetTile(own, size, node, node, tile);
    if (!t->right) {
      if (!Invert(size, tile, t->left + first)) return PETSC_FALSE;
      continue;
    }
    Transpose(size, tile, transpose);
    if (!InvertHalf(size, *tile > 0 ? 1 : -1, tile, t->left + first) || !InvertHalf(size, 1, transpose, half)) return PETSC_FALSE;
    Transpose(size, half, t->right + first);
  }
  return PETSC_TRUE;
}

static PetscBool InvertPoints(const JBUATriangles *t, const JBUACsr *own)
{
  double *left = t->left, *right = t->right;

  for (int32_t i = 0; i < t->nodes; i++) {
    const PetscInt e = own->start[i] + t->diagonal[i];

    if (i + AHEAD < t->nodes) __builtin_prefetch(own->value + own->start[i + AHEAD] + t->diagonal[i + AHEAD]);
    if (e == own->start[i + 1] || own->column[e] != i || !isnormal(PetscRealPart(own->value[e]))) return PETSC_FALSE;
    if (right) right[i] = 1 / sqrt(fabs(PetscRealPart(own->value[e])));
    left[i] = right ? copysign(right[i], PetscRealPart(own->value[e])) : 1 / PetscRealPart(own->value[e]);
  }
  return PETSC_TRUE;
}

PetscBool JBUAInvertPivots(const JBUATriangles *t, const JBUACsr *own)
{
  if (t->terms) return InvertPoints(t, own);
  WITH_NODE_SIZE(t->node, return InvertNodes(t, own, size));
  return PETSC_FALSE;
}
