/* Recognising one triangle of a matrix, and mirroring it. SBAIJ stores its diagonal blocks whole, so in a PETSc binary the triangle
   may be one of blocks. */
#include "cli/problems/structure/triangle.h"
#include "cli/report/message.h"

#define MAX_BLOCK_SIZE 32

/* Bit s − 1 of a side's mask is set if some entry on that side lies outside the diagonal blocks of size s. */
static PetscErrorCode Survey(Mat A, PetscInt sizes, uint32_t masks[2])
{
  const uint32_t all = UINT32_MAX >> (MAX_BLOCK_SIZE - sizes);
  PetscInt       start, end;

  PetscFunctionBegin;
  masks[0] = masks[1] = 0;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end && (masks[0] & masks[1]) != all; i++) {
    const PetscInt *columns;
    PetscInt        length;

    PetscCall(MatGetRow(A, i, &length, &columns, NULL));
    for (PetscInt s = 1; s <= sizes && length; s++) {
      masks[0] |= (uint32_t)(columns[0] / s < i / s) << (s - 1);
      masks[1] |= (uint32_t)(columns[length - 1] / s > i / s) << (s - 1);
    }
    PetscCall(MatRestoreRow(A, i, &length, &columns, NULL));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, masks, 2, MPI_UINT32_T, MPI_BOR, PetscObjectComm((PetscObject)A)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least size of blocks outside which A has entries on one side alone, or 0. SBAIJ keeps the upper side. */
static PetscErrorCode FindBlockSize(Mat A, const Header *header, PetscInt *size)
{
  const PetscInt sizes = header->format == FORMAT_BINARY ? MAX_BLOCK_SIZE : 1;
  uint32_t       masks[2];

  PetscFunctionBegin;
  *size = 0;
  if (header->dense || header->symmetry != MIRRORING_GENERAL || header->rows != header->columns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Survey(A, sizes, masks));
  for (PetscInt s = sizes; s > 1; s--) {
    if (header->rows % s == 0 && (masks[1] & ~masks[0]) >> (s - 1) & 1) *size = s;
  }
  if ((masks[0] ^ masks[1]) & 1) *size = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A ← A + Tᵀ or A + Tᴴ, where T is A without its diagonal blocks. */
static PetscErrorCode Mirror(Mat A, PetscInt size, PetscBool hermitian)
{
  PetscInt start, end;
  Mat      image;

  PetscFunctionBegin;
  PetscCall(hermitian ? MatHermitianTranspose(A, MAT_INITIAL_MATRIX, &image) : MatTranspose(A, MAT_INITIAL_MATRIX, &image));
  PetscCall(MatSetOption(image, MAT_NEW_NONZERO_LOCATIONS, PETSC_FALSE));
  PetscCall(MatGetOwnershipRange(image, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    for (PetscInt j = i - i % size; j < i - i % size + size; j++) PetscCall(MatSetValue(image, i, j, 0, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(image, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(image, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAXPY(A, 1, image, DIFFERENT_NONZERO_PATTERN));
  PetscCall(MatDestroy(&image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TriangleSettle(Mat A, const char name[], const Header *header)
{
  const MPI_Comm comm      = PetscObjectComm((PetscObject)A);
  PetscBool      symmetric = PETSC_FALSE, hermitian = PETSC_FALSE, given;
  PetscInt       size;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-mirror", &symmetric, &given));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-mirror_hermitian", &hermitian, NULL));
  PetscCall(FindBlockSize(A, header, &size));
  if (size && (symmetric || hermitian)) PetscCall(Mirror(A, size, hermitian));
  else if (symmetric || hermitian) PetscCall(MessageWarn(comm, "%s: nothing is mirrored, since the matrix is not one triangle", name));
  else if (size && !given) {
    PetscCall(MessageWarn(
        comm, "%s: only one triangle is stored, which looks like half of a symmetric matrix; give -mirror if it is, or -mirror false",
        name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
