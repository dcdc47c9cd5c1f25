/* Shows that a system has no solution, by the Fredholm alternative: a y with Aᴴy = 0 and (b, y) ≠ 0.

   Where a solve stagnates, its residual points nearly along such a y. One of PETSc's solvers removes the rest, by solving Aᴴy = 0
   from there. That leaves no y that passes the test, unless A is singular to working precision. */
#include <petsc/private/matimpl.h>
#include "method/solve.h"
#include "base/random.h"
#include "base/matrix.h"
#include "base/shield.h"

static const PetscReal singular     = 10 * PETSC_MACHINE_EPSILON;  /* Aᴴy over what it would be if nothing cancelled */
static const PetscReal inconsistent = 5e5 * PETSC_MACHINE_EPSILON; /* (b, y) likewise */
static const PetscReal vanished     = 1e-5;                        /* of y: it had no part in a null space, as even noise would */
static const PetscInt  least_budget = 500;                         /* of iterations */

/* The search may cost a quarter of a solve that runs to its limit. One of its products, with the vectors around it, costs as much as so
   many of the solve's: on PETSc's kernel, on the packed one, and on that in single precision. */
static const PetscReal affordable = 0.25, dearer[] = {2, 4, 8};
static const PetscInt  measuring = 2; /* the products of a test of y */

/* So close to the goal, what is left is rounding. A few steps of CG smooth it, and more would follow it into the null space. BiCGStab
   need not gain anything in a few. */
static const PetscReal nearly    = 300;
static const PetscInt  polishing = 8;
static const PetscReal polished  = 3; /* times the goal, at which those steps may leave the rounding of a true null vector */

/* For a complex A that is not Hermitian the search solves Aᵀy = 0, and so finds the conjugate. */
typedef struct {
  JBUASolve *solve;
  PetscBool  hermitian; /* then A itself serves, with the KSP's preconditioner */
  PetscBool  transpose; /* the search multiplies by the transpose of the host's matrix */
  PetscReal  last;      /* the system's count of products must not pass this */
  PetscBool  cut_short; /* by that */
  Vec        y, u, q;
} Search;

/* Once the KSP has a reason, the search may also spend what the solve has left of its limit. */
static PetscReal FindAllowance(const JBUASolve *solve)
{
  KSP             ksp      = solve->ksp;
  const PetscReal spent    = (PetscReal)(solve->counts.products - solve->searched);
  const PetscReal at_limit = spent * (PetscReal)ksp->max_it / (PetscReal)PetscMax(ksp->its, 1), left = ksp->reason ? at_limit - spent : 0;

  if (solve->settings->long_search) return PETSC_INFINITY;
  return (affordable * at_limit + left) / dearer[!solve->op->packing.in_use         ? 0
                                                 : solve->op->packing.format.single ? 2
                                                                                    : 1] -
         (PetscReal)solve->searched;
}

/* How many of so many steps the allowance leaves, if a test of y is to follow them. */
static PetscInt Afford(Search *search, PetscInt steps, PetscInt products_a_step)
{
  const PetscReal left = (search->last - (PetscReal)(search->solve->counts.products + measuring)) / (PetscReal)products_a_step;

  search->cut_short = (PetscBool)(left < (PetscReal)steps);
  return search->cut_short ? (PetscInt)PetscMax(left, 0) : steps;
}

static PetscErrorCode ShowProgress(KSP solver, PetscInt iteration, PetscReal norm, void *ctx)
{
  const Search       *search   = ctx;
  const JBUASolve    *solve    = search->solve;
  const JBUASettings *settings = solve->settings;

  (void)solver, (void)norm;
  return settings->search_monitor(solve->ksp, solve->counts.products + (PetscInt64)iteration * (search->hermitian ? 1 : 2),
                                  settings->search_ctx);
}

/* The KSP's preconditioner as the solve has applied it, if that suits. Only Jacobi is sure to work otherwise. */
static PetscErrorCode Precondition(PC pc, Vec r, Vec z)
{
  Search *search;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &search));

  KSP ksp = search->solve->ksp;

  if (search->hermitian && search->solve->settings->mutation == KSP_JBUA_MUTATION_JACOBI)
    PetscCall(ksp->transpose_solve ? PCApplyTranspose(ksp->pc, r, z) : PCApply(ksp->pc, r, z));
  else PetscCall(search->solve->op->facts.jacobi ? PCApply(ksp->pc, r, z) : VecCopy(r, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Search *search, KSP *solver)
{
  JBUASolve *solve = search->solve;
  PC         pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)solve->ksp), solver));
  PetscCall(KSPSetOptionsPrefix(*solver, JBUA_PRIVATE_PREFIX));
  if (solve->settings->search_monitor) PetscCall(KSPMonitorSet(*solver, ShowProgress, search, NULL));
  PetscCall(KSPSetType(*solver, search->hermitian ? KSPCG : KSPBCGS));
  PetscCall(KSPSetOperators(*solver, solve->op->A, solve->op->A));

  /* A strong preconditioner would amplify the rounding along the null space. */
  if (search->hermitian && !solve->op->facts.jacobi) PetscCall(KSPSetNormType(*solver, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPGetPC(*solver, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, search));
  PetscCall(PCShellSetApply(pc, Precondition));
  PetscCall(PCShellSetApplyTranspose(pc, Precondition));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* q = Aᴴv, and its norm, with weights where the rows of Aᴴ are those of A. */
static PetscErrorCode Multiply(Search *search, Vec v, PetscReal *norm)
{
  JBUASolve *solve = search->solve;
  JBUANorms  norms;

  PetscFunctionBegin;
  PetscCall(search->transpose ? MatMultTranspose(solve->op->A, v, search->q) : MatMult(solve->op->A, v, search->q));
  solve->counts.products++;
  PetscCall(JBUAVecMAXPYNorms(solve->op, search->q, 0, NULL, NULL, &norms, NULL, NULL));
  *norm = search->hermitian ? norms.scaled : norms.plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ||Aᴴy|| over ||Aᴴu||, where u is y with random signs: in that nothing cancels, whatever the scale of rows and columns. Leaves q = Aᴴy. */
static PetscErrorCode MeasureCancellation(Search *search, PetscReal *share)
{
  PetscReal usual, left;

  PetscFunctionBegin;
  PetscCall(JBUAVecSetUniform(search->u, search->solve->settings->seed, JBUA_STREAM_NOISE, -1, 1));
  PetscCall(VecPointwiseMult(search->u, search->u, search->y));
  PetscCall(Multiply(search, search->u, &usual));
  PetscCall(Multiply(search, search->y, &left));
  *share = PetscIsNormalReal(usual) && !PetscIsNanReal(left) ? left / usual : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the present y. A solve gains at most half the digits, and no more than are needed: beyond that it would chase rounding. */
static PetscErrorCode FindNullVector(Search *search, PetscBool *found)
{
  JBUASolve      *solve           = search->solve;
  const PetscInt  asked           = solve->settings->long_search ? solve->ksp->max_it : 0;
  const PetscInt  budget          = (PetscInt)PetscClipInterval(PetscMax(solve->counts.products, asked), least_budget, PETSC_MAX_INT);
  const PetscInt  products_a_step = search->hermitian ? 1 : 2;
  PetscReal       share           = 1, first, left;
  const PetscBool strict          = solve->op->A->erroriffailure; /* the set-up of any PC overwrites this */
  PetscInt        iterations;
  KSP             solver;

  PetscFunctionBegin;
  PetscCall(CreateSolver(search, &solver));
  PetscCall(MeasureCancellation(search, &share));
  PetscCall(JBUAVecNorm(solve->op, search->y, &first));
  left = first;
  for (int round = 0; round < 5 && share > singular && left > vanished * first; round++) {
    const PetscInt steps = Afford(search, search->hermitian && share < nearly * singular ? polishing : budget, products_a_step);

    if (!steps) break;
    PetscCall(KSPSetTolerances(solver, PetscMax(PETSC_SQRT_MACHINE_EPSILON, singular / share / 4), 0, PETSC_DEFAULT, steps));
    PetscCall(search->transpose ? KSPSolveTranspose(solver, search->q, search->u) : KSPSolve(solver, search->q, search->u));
    PetscCall(KSPGetIterationNumber(solver, &iterations));
    solve->counts.products += (PetscInt64)products_a_step * iterations;
    PetscCall(VecAXPY(search->y, -1, search->u));
    PetscCall(MeasureCancellation(search, &share));
    PetscCall(JBUAVecNorm(solve->op, search->y, &left));
  }
  PetscCall(KSPDestroy(&solver));
  PetscCall(MatSetErrorIfFailure(solve->op->A, strict));
  *found = (PetscBool)(share <= polished * singular);
  if (*found || left <= vanished * first) search->cut_short = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual that is least in the solve's norm, turned into a left null vector; or x, if it has grown further along one. */
static PetscErrorCode ChooseStart(Search *search)
{
  JBUASolve *solve = search->solve;
  PetscReal  of_x  = 1;

  PetscFunctionBegin;
  PetscCall(VecCopy(solve->ksp->vec_sol, search->y));
  PetscCall(MeasureCancellation(search, &of_x));
  if (of_x < PETSC_SQRT_MACHINE_EPSILON) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAShowResidual(solve));
  PetscCall(VecCopy(solve->r, search->y));
  for (int k = search->hermitian ? 1 : 2; k > 0 && solve->op->weights; k--)
    PetscCall(VecPointwiseMult(search->y, search->y, solve->op->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeetsRhs(Search *search, PetscBool *meets)
{
  PetscScalar sum;
  PetscReal   magnitudes;

  PetscFunctionBegin;
  if (search->hermitian) PetscCall(VecConjugate(search->y)); /* Aᵀ ȳ = 0 */
  PetscCall(VecPointwiseMult(search->u, search->y, search->solve->ksp->vec_rhs));
  PetscCall(VecSum(search->u, &sum));
  PetscCall(VecNorm(search->u, NORM_1, &magnitudes));
  *meets = (PetscBool)(PetscAbsScalar(sum) > inconsistent * magnitudes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuteByEmptyRow(Search *search, PetscBool *refuted)
{
  JBUASolve *solve = search->solve;
  char       text[sizeof(solve->diagnosis)];
  PetscInt   row;

  PetscFunctionBegin;
  PetscCall(JBUAMult(solve->op, search->u, search->q)); /* of noise */
  PetscCall(JBUAFindZero(solve->op, search->q, solve->ksp->vec_rhs, &row));
  *refuted = (PetscBool)(row >= 0);
  if (!*refuted) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(text, sizeof(text),
                          "the system has no solution: row %" PetscInt_FMT " (counting from 0) is empty, but b is not zero there", row));
  PetscCall(JBUAGiveUp(solve, KSP_DIVERGED_BREAKDOWN, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuteByNullVector(Search *search, PetscBool *refuted)
{
  PetscBool possible;

  PetscFunctionBegin;
  if (Afford(search, 2, measuring) < 2) PetscFunctionReturn(PETSC_SUCCESS); /* the test of symmetry, and the choice of a start */
  PetscCall(JBUAIsHermitian(search->solve->op, &search->hermitian));
  if (search->solve->op->decoupled.any) search->hermitian = PETSC_FALSE;
  search->transpose = (PetscBool)(search->hermitian == search->solve->ksp->transpose_solve);
  PetscCall(JBUAMatHasOperation(search->solve->op->A, search->transpose ? MATOP_MULT_TRANSPOSE : MATOP_MULT, &possible));
  if (possible) PetscCall(ChooseStart(search));
  if (possible) PetscCall(FindNullVector(search, refuted));
  if (*refuted) PetscCall(MeetsRhs(search, refuted));
  if (*refuted)
    PetscCall(JBUAGiveUp(search->solve, KSP_DIVERGED_BREAKDOWN,
                         "the system has no solution: the matrix is singular to working precision, and b lies outside its range"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refute(Search *search)
{
  JBUASolve *solve = search->solve;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(solve->op, JBUA_STREAM_NOISE, &search->u));
  PetscCall(JBUABorrow(solve->op, &search->y));
  PetscCall(JBUABorrow(solve->op, &search->q));
  PetscCall(RefuteByEmptyRow(search, &solve->unsolvable));
  if (!solve->unsolvable) PetscCall(RefuteByNullVector(search, &solve->unsolvable));
  JBUAReturn(solve->op, &search->y);
  JBUAReturn(solve->op, &search->u);
  JBUAReturn(solve->op, &search->q);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARefuteSolvability(JBUASolve *solve, PetscBool *cut_short)
{
  const PetscInt64 before = solve->counts.products;
  Search           search = {.solve = solve, .last = (PetscReal)before + FindAllowance(solve)};

  PetscFunctionBegin;
  if (!solve->unsolvable && solve->op->projection == JBUA_PROJECT_NOTHING) JBUACallUntrapped(Refute(&search));
  solve->searched += solve->counts.products - before;
  if (cut_short) *cut_short = search.cut_short;
  PetscFunctionReturn(PETSC_SUCCESS);
}
