/* What a host's matrix can really do. One that is made of others claims every operation, whether or not they have it. */
#include "base/matrix.h"

/* Each of these clears *has unless the parts of A have what the operation needs of them. */
typedef PetscErrorCode AskParts(Mat A, MatOperation operation, PetscBool *has);

static PetscErrorCode AskComposite(Mat A, MatOperation operation, PetscBool *has)
{
  MatCompositeType type;
  PetscInt         count;
  Mat              part;

  PetscFunctionBegin;
  PetscCall(MatCompositeGetType(A, &type));
  PetscCall(MatCompositeGetNumberMat(A, &count));
  if (operation == MATOP_GET_DIAGONAL && type != MAT_COMPOSITE_ADDITIVE) *has = PETSC_FALSE;
  for (PetscInt k = 0; k < count && *has; k++) {
    PetscCall(MatCompositeGetMat(A, k, &part));
    PetscCall(JBUAMatHasOperation(part, operation, has));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AskNest(Mat A, MatOperation operation, PetscBool *has)
{
  PetscInt rows, columns;
  Mat    **blocks;

  PetscFunctionBegin;
  PetscCall(MatNestGetSubMats(A, &rows, &columns, &blocks));
  for (PetscInt i = 0; i < rows; i++)
    for (PetscInt j = 0; j < columns && *has; j++)
      if (blocks[i][j] && (i == j || operation != MATOP_GET_DIAGONAL)) PetscCall(JBUAMatHasOperation(blocks[i][j], operation, has));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static MatOperation Transposed(MatOperation operation)
{
  return operation == MATOP_MULT ? MATOP_MULT_TRANSPOSE : operation == MATOP_MULT_TRANSPOSE ? MATOP_MULT : operation;
}

static PetscErrorCode AskTransposed(Mat A, MatOperation operation, PetscBool *has)
{
  PetscBool plain;
  Mat       part;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATTRANSPOSEVIRTUAL, &plain));
  PetscCall(plain ? MatTransposeGetMat(A, &part) : MatHermitianTransposeGetMat(A, &part));
  PetscCall(JBUAMatHasOperation(part, Transposed(operation), has));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The diagonal of BᴴB is summed from the rows of B. */
static PetscErrorCode AskNormal(Mat A, MatOperation operation, PetscBool *has)
{
  PetscBool plain;
  Mat       part;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATNORMAL, &plain));
  PetscCall(plain ? MatNormalGetMat(A, &part) : MatNormalHermitianGetMat(A, &part));
  if (operation == MATOP_GET_DIAGONAL) PetscCall(MatHasOperation(part, MATOP_GET_ROW, has));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parts are out of reach, or include a solver that an error would leave unfit. */
static PetscErrorCode Distrust(Mat A, MatOperation operation, PetscBool *has)
{
  (void)A;
  if (operation != MATOP_MULT) *has = PETSC_FALSE;
  return PETSC_SUCCESS;
}

/* Only a call shows whether a Python class has the method. */
static PetscErrorCode Try(Mat A, MatOperation operation, PetscBool *has)
{
  PetscErrorCode error;
  Vec            x, y;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  error = operation == MATOP_GET_DIAGONAL ? MatGetDiagonal(A, y) : operation == MATOP_MULT ? MatMult(A, x, y) : MatMultTranspose(A, y, x);
  PetscCall(PetscPopErrorHandler());
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  if (error == PETSC_ERR_USER || error == PETSC_ERR_SUP) *has = PETSC_FALSE;
  else PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMatHasOperation(Mat A, MatOperation operation, PetscBool *has)
{
  static const struct {
    MatType   type;
    AskParts *ask;
  } kinds[] = {
      {MATCOMPOSITE, AskComposite},
      {MATNEST, AskNest},
      {MATTRANSPOSEVIRTUAL, AskTransposed},
      {MATHERMITIANTRANSPOSEVIRTUAL, AskTransposed},
      {MATNORMAL, AskNormal},
      {MATNORMALHERMITIAN, AskNormal},
      {MATSCHURCOMPLEMENT, Distrust},
      {MATSUBMATRIX, Distrust},
      {MATLRC, Distrust},
      {MATPYTHON, Try},
  };

  PetscFunctionBegin;
  PetscCall(MatHasOperation(A, operation, has));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kinds) && *has; k++) {
    PetscBool is_kind;

    PetscCall(PetscObjectTypeCompare((PetscObject)A, kinds[k].type, &is_kind));
    if (is_kind) PetscCall(kinds[k].ask(A, operation, has));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
