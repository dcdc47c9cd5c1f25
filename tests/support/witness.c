/* Shows that a call has left a host's matrix as it was. */
#include <petsc/private/matimpl.h>
#include "support/witness.h"
#include "support/matrices.h"
#include "base/random.h"

static void HashHeader(Mat A, uint64_t *hash)
{
  const PetscObject header  = (PetscObject)A;
  const uint64_t    words[] = {(uint64_t)header->id,   (uint64_t)header->state,   (uint64_t)A->nonzerostate, (uint64_t)A->num_ass,
                               (uint64_t)A->assembled, (uint64_t)A->symmetric,    (uint64_t)A->hermitian,    (uintptr_t)A->data,
                               (uintptr_t)A->nullsp,   (uintptr_t)A->transnullsp, (uintptr_t)A->nearnullsp};

  for (PetscInt k = 0; k < Length(words); k++) JBUAHashIn(hash, words[k]);
}

static PetscErrorCode Hash(Mat A, uint64_t *hash)
{
  const unsigned char *bytes;
  PetscBool            aij, sliced;
  PetscInt             size;
  Mat                  parts[2] = {NULL, NULL};
  Vec                  x, y;

  *hash = 0;
  HashHeader(A, hash);
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIAIJ, &aij));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPISELL, &sliced));
  if (aij) PetscCall(MatMPIAIJGetSeqAIJ(A, parts, parts + 1, NULL));
  if (sliced) PetscCall(MatMPISELLGetSeqSELL(A, parts, parts + 1, NULL));
  for (int k = 0; k < 2 && parts[k]; k++) HashHeader(parts[k], hash);

  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(TestNoise(x, 7));
  PetscCall(MatMult(A, x, y));
  PetscCall(VecGetLocalSize(y, &size));
  PetscCall(VecGetArrayRead(y, (const PetscScalar **)&bytes));
  for (size_t k = 0; k < (size_t)size * sizeof(PetscScalar); k++) JBUAHashIn(hash, bytes[k]);
  PetscCall(VecRestoreArrayRead(y, (const PetscScalar **)&bytes));
  PetscCall(VecDestroy(&x));
  return VecDestroy(&y);
}

PetscErrorCode TestWitnessBegin(Mat A, TestWitness *witness)
{
  witness->A = A;
  return Hash(A, &witness->hash);
}

PetscErrorCode TestWitnessEnd(const TestWitness *witness, const char label[])
{
  uint64_t hash;

  PetscCall(Hash(witness->A, &hash));
  Expect(hash == witness->hash, "[%s] The host's matrix, or its state, has changed", label);
  return PETSC_SUCCESS;
}
