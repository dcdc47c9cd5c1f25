/* Relaxation by ordered sweeps: SSOR on each rank's diagonal block, x ← x + (2 − ω) (D/ω + U)⁻¹ (D/ω) (D/ω + L)⁻¹ (b − A x).
   The schedule gives only their number. */
#include "cycle/relax/ordered.h"
#include "cycle/relax/relax.h"
#include "base/shield.h"
#include "base/sor.h"

/* A stable sweep times A leaves noise about as large as it was. An unstable one amplifies it exponentially along the streamlines. */
static const PetscReal most_growth = 30;

static const PetscReal retreat = 0.7, least_omega = 0.5; /* the factor of each step below 1, and where they end */

/* z = the sweep from zero on A z = r. */
static PetscErrorCode Solve(JBUAOperator *op, PetscReal scale, Vec r, Vec z)
{
  const JBUAOrderedCopy *copy  = JBUAOrderedCopyOf(op);
  const PetscReal        omega = op->ordering.omega;

  PetscFunctionBegin;
  if (copy->triangles) PetscCall(JBUAOrderedSweep(copy->triangles, omega, JBUAOrderedUnit(op, scale), r, z));
  else PetscCall(JBUALocalSOR(copy->rows ? copy->rows : op->P, SOR_LOCAL_SYMMETRIC_SWEEP, omega, r, z));
  op->counts->sweeps++;
  op->counts->products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sweep(JBUAOperator *op, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  Vec r, z;

  PetscFunctionBegin;
  if (zero_guess) PetscCall(Solve(op, scale, b, x));
  if (zero_guess) PetscCall(JBUARemoveNullSpace(op, x));
  for (PetscInt k = zero_guess ? 1 : 0; k < schedule->count; k++) {
    PetscCall(JBUABorrow(op, &r));
    PetscCall(JBUABorrow(op, &z));
    PetscCall(JBUAResidual(op, b, x, r));
    PetscCall(Solve(op, scale, r, z));
    PetscCall(JBUARemoveNullSpace(op, z));
    PetscCall(JBUAVecAXPY(x, 1, z));
    JBUAReturn(op, &r);
    JBUAReturn(op, &z);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The split system holds the sweep, so z is r. */
static PetscErrorCode Fused(JBUAOperator *split, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out)
{
  PetscFunctionBegin;
  (void)schedule;
  PetscCall(JBUASplitMult(JBUATrianglesOf(split->original), split->original->ordering.omega, r, out.z, out.image));
  split->counts->sweeps++;
  split->counts->products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const JBUARelaxationOps JBUAOrderedOps = {.sweep = Sweep, .fused = Fused};

static PetscErrorCode MeasureGrowth(JBUAOperator *op, PetscReal *growth)
{
  JBUAOperator *on = op;
  PetscReal     before, after;
  Vec           noise, image, product;

  PetscFunctionBegin;
  if (JBUATrianglesOf(op)) {
    PetscCall(JBUAGetSplit(op, &on));
    PetscCall(JBUABorrowSplit(on, &noise));
    PetscCall(JBUABorrowSplit(on, &image));
    PetscCall(JBUAVecSetNoise(on, JBUA_STREAM_NOISE, noise));
    PetscCall(Fused(on, NULL, noise, (JBUAPreconditioned){NULL, image}));
  } else {
    PetscCall(JBUABorrowNoise(op, JBUA_STREAM_NOISE, &noise));
    PetscCall(JBUABorrow(op, &image));
    PetscCall(JBUABorrow(op, &product));
    PetscCall(JBUAMult(op, noise, product));
    PetscCall(Solve(op, 1, product, image));
    JBUAReturn(op, &product);
  }
  PetscCall(JBUAVecNorm(on, noise, &before));
  PetscCall(JBUAVecNorm(on, image, &after));
  JBUAReturn(on, &noise);
  JBUAReturn(on, &image);
  *growth = PetscIsInfOrNanReal(after) ? PETSC_MAX_REAL : before > 0 ? after / before : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool JBUARetreat(const JBUAOperator *op, JBUAOrderedChoice *choice)
{
  const PetscReal omega = choice->omega;

  if (omega <= 1 && JBUAOrderedCopyOf(op)->facts.downwind) *choice = (JBUAOrderedChoice){.omega = 1, .host_order = PETSC_TRUE};
  else if (omega < least_omega) return PETSC_FALSE;
  else *choice = (JBUAOrderedChoice){.omega = omega > 1 ? 1 : retreat * omega, .unstable = omega, .host_order = choice->host_order};
  return PETSC_TRUE;
}

/* SSOR is stable on a definite matrix for any ω in (0, 2). */
PetscErrorCode JBUASetUpOrdered(JBUAOperator *op, PetscBool single, PetscBool hermitian, JBUAOrderedChoice *choice, const char *obstacle[])
{
  PetscReal growth = 0;

  PetscFunctionBegin;
  do {
    PetscCall(JBUAChooseOrderedKernel(op, (JBUATriangleFormat){.single = single, .hermitian = hermitian, .host_order = choice->host_order},
                                      obstacle));
    if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
    if (choice->omega == 0) choice->omega = JBUAOrderedCopyOf(op)->facts.omega;
    op->ordering.omega = choice->omega;
    if (hermitian || choice->omega <= choice->steady) PetscFunctionReturn(PETSC_SUCCESS);
    JBUACallUntrapped(MeasureGrowth(op, &growth));
    PetscCall(PetscInfo(op->owner, "Ordered sweeps with omega %g amplify noise %g times\n", (double)choice->omega, (double)growth));
  } while (growth > most_growth && JBUARetreat(op, choice));
  if (growth > most_growth) JBUAChoosePlainKernel(op, *obstacle = "ordered sweeps are unstable");
  else choice->steady = choice->omega;
  PetscFunctionReturn(PETSC_SUCCESS);
}
