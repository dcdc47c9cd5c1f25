/* Tells PETSc's own products from those that a host has put in their place. */
#include "kernel/csr/csr.h"
#include "base/shield.h"

/* PETSc does not export its products, but a new matrix of the same type and block size has them. Making one is slow. */
typedef struct {
  MatType            type;
  PetscInt           block;
  JBUAShellOperation mult[2], mult_add; /* assembly gives a small SBAIJ matrix another */
} Products;

static PetscErrorCode FindUsual(MatType type, PetscInt block, Products *usual)
{
  Mat fresh;

  PetscFunctionBegin;
  PetscCall(MatCreate(PETSC_COMM_SELF, &fresh));
  PetscCall(MatSetSizes(fresh, block, block, block, block));
  PetscCall(MatSetType(fresh, type));
  PetscCall(MatSeqBAIJSetPreallocation(fresh, block, 1, NULL));
  PetscCall(MatSeqSBAIJSetPreallocation(fresh, block, 1, NULL));
  PetscCall(MatGetOperation(fresh, MATOP_MULT, usual->mult));
  PetscCall(MatGetOperation(fresh, MATOP_MULT_ADD, &usual->mult_add));
  PetscCall(MatSetUp(fresh));
  PetscCall(MatAssemblyBegin(fresh, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(fresh, MAT_FINAL_ASSEMBLY));
  PetscCall(MatGetOperation(fresh, MATOP_MULT, usual->mult + 1));
  PetscCall(MatDestroy(&fresh));
  usual->block = block;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasUsual(Mat A, MatOperation operation, PetscBool *usual)
{
  static Products    known[] = {{.type = MATSEQAIJ},   {.type = MATMPIAIJ},   {.type = MATSEQBAIJ}, {.type = MATMPIBAIJ},
                                {.type = MATSEQSBAIJ}, {.type = MATMPISBAIJ}, {.type = MATSEQSELL}, {.type = MATMPISELL}};
  JBUAShellOperation ours;
  PetscInt           block;

  PetscFunctionBegin;
  PetscCall(MatGetBlockSize(A, &block));
  for (Products *products = known; products < known + PETSC_STATIC_ARRAY_LENGTH(known); products++) {
    PetscCall(PetscObjectTypeCompare((PetscObject)A, products->type, usual));
    if (!*usual) continue;
    if (products->block != block) JBUACallUnviewed(FindUsual(products->type, block, products));
    PetscCall(MatGetOperation(A, operation, &ours));
    *usual = (PetscBool)(operation == MATOP_MULT ? ours == products->mult[0] || ours == products->mult[1] : ours == products->mult_add);
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAIsStock(Mat A, PetscBool *stock)
{
  PetscBool aij, baij;
  Mat       own = NULL, other = NULL;

  PetscFunctionBegin;
  PetscCall(HasUsual(A, MATOP_MULT, stock));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIAIJ, &aij));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIBAIJ, &baij));
  if (aij) PetscCall(MatMPIAIJGetSeqAIJ(A, &own, &other, NULL));
  if (baij) PetscCall(MatMPIBAIJGetSeqBAIJ(A, &own, &other, NULL));
  if (*stock && own) PetscCall(HasUsual(own, MATOP_MULT, stock));
  if (*stock && other) PetscCall(HasUsual(other, MATOP_MULT_ADD, stock));
  PetscFunctionReturn(PETSC_SUCCESS);
}
