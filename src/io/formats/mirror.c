/* Checking each entry against the matrix's symmetry, and adding its mirror image. */
#include "io/formats/mirror.h"

bool MirrorCheckShape(const Header *header, Fault *fault)
{
  if (header->symmetry == MIRRORING_GENERAL || header->rows == header->columns) return true;
  return FaultSet(fault, header->line,
                  "not square: expected as many rows as columns in a matrix with a symmetry, found %" PRId64 " x %" PRId64, header->rows,
                  header->columns);
}

static bool CheckDiagonal(Mirroring symmetry, PetscScalar value, int64_t line, Fault *fault)
{
  if (symmetry == MIRRORING_SKEW && value != 0) {
    return FaultSet(fault, line, "bad value: expected zero on the diagonal of a skew-symmetric matrix, found %g",
                    (double)PetscRealPart(value));
  }
  if (symmetry == MIRRORING_HERMITIAN && PetscImaginaryPart(value) != 0) {
    return FaultSet(fault, line, "bad value: expected a real diagonal in a hermitian matrix, found the imaginary part %g",
                    (double)PetscImaginaryPart(value));
  }
  return true;
}

bool MirrorAdd(Mirror *mirror, const Entry *entry, int64_t line, Batch *batch, Fault *fault)
{
  const Mirroring   symmetry = mirror->symmetry;
  const PetscScalar value    = entry->value;
  const bool        upper    = entry->row < entry->column;

  batch->entries[batch->count++] = *entry;
  if (symmetry == MIRRORING_GENERAL) return true;
  if (entry->row == entry->column) return CheckDiagonal(symmetry, value, line, fault);
  if (mirror->first_line[!upper]) {
    return FaultSet(fault, line,
                    "ambiguous, both triangles in a symmetric file: expected entries %s the diagonal as on line %" PRId64
                    ", found (%" PetscInt_FMT ", %" PetscInt_FMT "); if the file holds the whole matrix, declare no symmetry in its header",
                    upper ? "below" : "above", mirror->first_line[!upper], entry->row + 1, entry->column + 1);
  }
  if (!mirror->first_line[upper]) mirror->first_line[upper] = line;
  batch->entries[batch->count++] = (Entry){entry->column, entry->row,
                                           symmetry == MIRRORING_SKEW        ? -value
                                           : symmetry == MIRRORING_HERMITIAN ? PetscConj(value)
                                                                             : value};
  return true;
}
