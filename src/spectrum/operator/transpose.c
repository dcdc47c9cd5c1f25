/* Whether products with the transposes of A and B can be had, and are right.

   Some preconditioners claim a transpose that is wrong, and some raise an error that leaves them unfit for the host's next solve. So only
   those are asked that are known to survive it. Any other may be symmetric, and a test on noise has the last word on both. */
#include "spectrum/solvers/krylov.h"
#include "base/shield.h"

static PetscErrorCode MayAsk(PC pc, PetscBool *may);

/* Clears *may unless each of the solvers may be asked. */
static PetscErrorCode MayAskSolvers(PetscInt count, const KSP solvers[], PetscBool *may)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    PetscBool fixed, inner;
    PC        pc;

    PetscCall(PetscObjectTypeCompareAny((PetscObject)solvers[i], &fixed, KSPPREONLY, KSPCHEBYSHEV, KSPRICHARDSON, ""));
    PetscCall(KSPGetPC(solvers[i], &pc));
    PetscCall(MayAsk(pc, &inner));
    if (!fixed || !inner) *may = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MayAskFactor(PC pc, PetscBool *may)
{
  Mat factor;

  PetscFunctionBegin;
  PetscCall(PCFactorGetMatrix(pc, &factor));
  PetscCall(MatHasOperation(factor, MATOP_SOLVE_TRANSPOSE, may));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MayAskBlocks(PC pc, PetscErrorCode (*get)(PC, PetscInt *, PetscInt *, KSP *[]), PetscBool *may)
{
  PetscInt count;
  KSP     *solvers;

  PetscFunctionBegin;
  PetscCall(get(pc, &count, NULL, &solvers));
  PetscCall(MayAskSolvers(count, solvers, may));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MayAskBJacobi(PC pc, PetscBool *may)
{
  return MayAskBlocks(pc, PCBJacobiGetSubKSP, may);
}

static PetscErrorCode MayAskASM(PC pc, PetscBool *may)
{
  return MayAskBlocks(pc, PCASMGetSubKSP, may);
}

static PetscErrorCode MayAskGASM(PC pc, PetscBool *may)
{
  return MayAskBlocks(pc, PCGASMGetSubKSP, may);
}

static PetscErrorCode MayAskRedundant(PC pc, PetscBool *may)
{
  KSP solver;

  PetscFunctionBegin;
  PetscCall(PCRedundantGetKSP(pc, &solver));
  PetscCall(MayAskSolvers(1, &solver, may));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PCMGGetSmootherUp() would split a smoother that serves both ways, so an upward one of another kind is left to the test. */
static PetscErrorCode MayAskLevels(PC pc, PetscBool *may)
{
  PetscInt levels;

  PetscFunctionBegin;
  PetscCall(PCMGGetLevels(pc, &levels));
  for (PetscInt level = 0; level < levels; level++) {
    KSP smoother;

    PetscCall(PCMGGetSmoother(pc, level, &smoother));
    PetscCall(MayAskSolvers(1, &smoother, may));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MayAskFields(PC pc, PetscBool *may)
{
  PCCompositeType type;
  PetscInt        count;
  KSP            *solvers;

  PetscFunctionBegin;
  PetscCall(PCFieldSplitGetType(pc, &type));
  if (type != PC_COMPOSITE_ADDITIVE && type != PC_COMPOSITE_MULTIPLICATIVE && type != PC_COMPOSITE_SYMMETRIC_MULTIPLICATIVE)
    *may = PETSC_FALSE;
  else {
    PetscCall(PCFieldSplitGetSubKSP(pc, &count, &solvers));
    PetscCall(MayAskSolvers(count, solvers, may));
    PetscCall(PetscFree(solvers));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MayAskComposite(PC pc, PetscBool *may)
{
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(PCCompositeGetNumberPC(pc, &count));
  for (PetscInt i = 0; i < count && *may; i++) {
    PC part;

    PetscCall(PCCompositeGetPC(pc, i, &part));
    PetscCall(MayAsk(part, may));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MayAsk(PC pc, PetscBool *may)
{
  static const struct {
    PCType type;
    PetscErrorCode (*ask_parts)(PC, PetscBool *);
  } kinds[] = {
      {PCNONE, NULL},
      {PCJACOBI, NULL},
      {PCPBJACOBI, NULL},
      {PCVPBJACOBI, NULL},
      {PCSVD, NULL},
      {PCMAT, NULL},
      {PCSHELL, NULL},
      {PCLU, MayAskFactor},
      {PCILU, MayAskFactor},
      {PCCHOLESKY, MayAskFactor},
      {PCICC, MayAskFactor},
      {PCBJACOBI, MayAskBJacobi},
      {PCASM, MayAskASM},
      {PCGASM, MayAskGASM},
      {PCREDUNDANT, MayAskRedundant},
      {PCMG, MayAskLevels},
      {PCGAMG, MayAskLevels},
      {PCML, MayAskLevels},
      {PCHMG, MayAskLevels},
      {PCFIELDSPLIT, MayAskFields},
      {PCCOMPOSITE, MayAskComposite},
  };

  PetscFunctionBegin;
  *may = PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++) {
    PetscBool is_kind;

    PetscCall(PetscObjectTypeCompare((PetscObject)pc, kinds[i].type, &is_kind));
    if (is_kind) PetscCall(PCApplyTransposeExists(pc, may));
    if (is_kind && *may && kinds[i].ask_parts) PetscCall(kinds[i].ask_parts(pc, may));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Is yᵀ(Mx) = (Mᵀy)ᵀx for unit noise? Symmetry that is only assumed must hold to more digits. An error on the way counts as no. */
static PetscErrorCode Test(JBUASpectrum s, PetscBool *right)
{
  const PetscBool own = s->of_A == JBUA_TRANSPOSE_OWN && s->of_B == JBUA_TRANSPOSE_OWN ? PETSC_TRUE : PETSC_FALSE;
  PetscErrorCode  error;
  PetscMPIInt     survived;
  PetscScalar     forth, back;
  PetscReal       size;
  Mat             M;
  Vec             x, y, product;

  PetscFunctionBegin;
  PetscCall(JBUACreateProductMatrix(s, s->form, &M));
  PetscCall(MatCreateVecs(M, &x, &y));
  PetscCall(VecDuplicate(x, &product));
  PetscCall(JBUASetUnitNoise(x, 0));
  PetscCall(JBUASetUnitNoise(y, 1));
  PetscCall(MatMult(M, x, product));
  PetscCall(VecTDot(product, y, &forth));
  PetscCall(VecNorm(product, NORM_2, &size));

  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  error = MatMultTranspose(M, y, product);
  PetscCall(PetscPopErrorHandler());
  survived = !error;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &survived, 1, MPI_INT, MPI_LAND, s->comm));
  *right = PETSC_FALSE;
  if (survived) {
    PetscCall(VecTDot(product, x, &back));
    if (PetscAbsScalar(forth - back) <= (own ? 1e-2 : 1e-4) * JBUA_ACCURACY * size) *right = PETSC_TRUE;
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindTransposes(JBUASpectrum s)
{
  const PetscBool jacobi = s->mutation == KSP_JBUA_MUTATION_JACOBI ? PETSC_TRUE : PETSC_FALSE;
  PetscBool       of_A, of_B, right = PETSC_FALSE;
  PetscMPIInt     everywhere;

  PetscFunctionBegin;
  PetscCall(MatHasOperation(s->A, MATOP_MULT_TRANSPOSE, &of_A));
  PetscCall(jacobi ? MayAsk(s->pc, &of_B) : MatHasOperation(s->P, MATOP_TRANSPOSE, &of_B));
  everywhere = of_B;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_INT, MPI_LAND, s->comm));
  if (!jacobi && everywhere) JBUACallUnviewed(MatTranspose(s->P, MAT_INITIAL_MATRIX, &s->P_transposed));

  s->of_A = of_A ? JBUA_TRANSPOSE_OWN : JBUA_TRANSPOSE_ITSELF;
  s->of_B = JBUA_TRANSPOSE_OWN;
  if (everywhere) PetscCall(Test(s, &right));
  if (!right && jacobi) {
    s->of_B = JBUA_TRANSPOSE_ITSELF;
    PetscCall(Test(s, &right));
  }
  if (!right) s->of_A = s->of_B = JBUA_TRANSPOSE_NONE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
