/* Generalised conjugate residuals. */
#include "krylov/gcr.h"
#include "kernel/vectors/multivec.h"

static const PetscReal stall        = 0.9;  /* a step that leaves more of the residual makes it a poor source */
static const PetscReal cancellation = 1e-2; /* an orthogonalisation that leaves less is done again */

PetscErrorCode JBUAGCRBegin(JBUAGCR *gcr, PetscInt capacity, PetscBool implicit)
{
  PetscFunctionBegin;
  *gcr = (JBUAGCR){.capacity = capacity, .implicit = implicit};
  PetscCall(PetscCalloc6(capacity, &gcr->Q, capacity, &gcr->Z, (size_t)capacity * capacity, &gcr->R, capacity, &gcr->alpha, 2 * capacity,
                         &gcr->scratch, capacity, &gcr->from_residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Forget(JBUAGCR *gcr, JBUAOperator *op)
{
  for (PetscInt k = 0; k < gcr->capacity; k++) {
    JBUAReturn(op, gcr->Q + k);
    JBUAReturn(op, gcr->Z + k);
  }
  JBUAReturn(op, &gcr->richardson);
  gcr->count    = 0;
  gcr->stalling = gcr->summed = PETSC_FALSE;
}

PetscErrorCode JBUAGCREnd(JBUAGCR *gcr, JBUAOperator *op)
{
  PetscFunctionBegin;
  Forget(gcr, op);
  PetscCall(PetscFree6(gcr->Q, gcr->Z, gcr->R, gcr->alpha, gcr->scratch, gcr->from_residual));
  *gcr = (JBUAGCR){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Source(void *state, JBUAOperator *op, const JBUAIterate *iterate, Vec *source, PetscReal *norm)
{
  const JBUAGCR *gcr = state;

  (void)op, (void)iterate;
  if (gcr->stalling && gcr->follows_richardson) *source = gcr->richardson;
  else if (gcr->stalling) {
    *source = gcr->Q[gcr->count - 1];
    *norm   = gcr->last_norm;
  }
  return PETSC_SUCCESS;
}

/* Classical Gram-Schmidt on the new column of Q, which fills that of R. *length is 0 if nothing is left; *overlap is (q, r). */
static PetscErrorCode Orthogonalise(JBUAGCR *gcr, JBUAOperator *op, Vec r, JBUANorms *length, PetscScalar *overlap)
{
  const PetscInt k      = gcr->count;
  PetscScalar   *column = gcr->R + k * gcr->capacity, *h = gcr->scratch;
  Vec            q     = gcr->Q[k];
  PetscReal      first = 0;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(column, gcr->capacity));
  for (int pass = 0; pass < 2; pass++) {
    PetscReal removed = 0;

    if (k) {
      PetscCall(JBUAVecUpdateScaled(q, 0, NULL, NULL, JBUAWeightsFor(op, q), k, gcr->Q, h));
      op->counts->reductions++;
    }
    for (PetscInt i = 0; i < k; i++) {
      removed = PetscHypotReal(removed, PetscAbsScalar(h[i]));
      column[i] += h[i];
      h[i] = -h[i];
    }
    PetscCall(JBUAVecMAXPYNorms(op, q, k, h, gcr->Q, length, r, overlap));
    if (pass == 0) first = removed;
    if (!(length->scaled < cancellation * removed)) break;
  }
  if (!PetscIsNormalReal(length->scaled) || length->scaled < 100 * JBUAEpsilonOf(q) * first) length->scaled = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(void *state, JBUAOperator *op, JBUAIterate *iterate, JBUAPreconditioned next, JBUAFate *fate)
{
  JBUAGCR        *gcr     = state;
  JBUANorms      *norms   = iterate->norms;
  Vec             r       = iterate->r;
  const PetscInt  k       = gcr->count;
  const PetscReal before  = norms->scaled;
  PetscScalar     overlap = 0;
  JBUANorms       length  = {0, 0};

  PetscFunctionBegin;
  JBUAReturn(op, gcr->Q + k);
  PetscCall(JBUAFindImage(op, &next));
  gcr->Q[k] = next.image;
  if (gcr->follows_richardson) {
    if (!gcr->richardson) PetscCall(JBUABorrow(op, &gcr->richardson));
    PetscCall(gcr->stalling ? VecAXPY(gcr->richardson, -1, next.image) : VecWAXPY(gcr->richardson, -1, next.image, r));
  }
  PetscCall(Orthogonalise(gcr, op, r, &length, &overlap));
  *fate = length.scaled > 0 ? JBUA_STEP_TAKEN : JBUA_STEP_USELESS;
  if (*fate == JBUA_STEP_TAKEN && !gcr->implicit) gcr->Z[k] = next.z;
  else JBUAReturn(op, &next.z);
  if (*fate != JBUA_STEP_TAKEN) PetscFunctionReturn(PETSC_SUCCESS);

  gcr->R[k * gcr->capacity + k] = length.scaled;
  gcr->alpha[k]                 = PetscConj(overlap) / length.scaled;
  gcr->from_residual[k]         = (PetscBool)!gcr->stalling;
  gcr->last_norm                = length.plain / length.scaled;
  gcr->count++;
  PetscCall(VecScale(gcr->Q[k], 1 / length.scaled));
  PetscCall(JBUAVecMAXPYNorms(op, r, 1, (PetscScalar[]){-gcr->alpha[k]}, gcr->Q + k, norms, NULL, NULL));
  gcr->stalling = (PetscBool)(norms->scaled > stall * before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x += M⁻¹ W y, where a source that was the residual is r + Σ_{i ≥ k} alpha_i q_i. */
static PetscErrorCode AddImplicitSteps(JBUAGCR *gcr, JBUAOperator *op, const PetscScalar y[], Vec r, Vec x)
{
  PetscScalar *c = gcr->scratch + gcr->capacity, of_residual = 0;
  Vec          w, z;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < gcr->count; i++) {
    c[i] = 0;
    for (PetscInt k = 0; k < gcr->count; k++) c[i] += JBUAGCRSourceEntry(gcr, i, k) * y[k];
    if (gcr->from_residual[i]) of_residual += y[i];
  }
  PetscCall(JBUABorrow(op, &w));
  PetscCall(JBUABorrow(op, &z));
  PetscCall(VecAXPBY(w, of_residual, 0, r));
  PetscCall(JBUAVecMAXPY(w, gcr->count, c, gcr->Q));
  PetscCall(JBUAPrecondition(op, w, z));
  PetscCall(JBUAVecAXPY(x, 1, z));
  JBUAReturn(op, &w);
  JBUAReturn(op, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAGCRBackSubstitute(const JBUAGCR *gcr, PetscInt n, PetscScalar y[])
{
  for (PetscInt i = n - 1; i >= 0; i--) {
    for (PetscInt k = i + 1; k < n; k++) y[i] -= gcr->R[k * gcr->capacity + i] * y[k];
    y[i] /= gcr->R[i * gcr->capacity + i];
  }
}

PetscErrorCode JBUAGCRAddSteps(JBUAGCR *gcr, JBUAOperator *op, Vec r, Vec x)
{
  PetscScalar *y = gcr->scratch;

  PetscFunctionBegin;
  if (!gcr->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(y, gcr->alpha, gcr->count));
  JBUAGCRBackSubstitute(gcr, gcr->count, y);
  if (gcr->implicit) PetscCall(AddImplicitSteps(gcr, op, y, r, x));
  else PetscCall(JBUAVecMAXPY(x, gcr->count, y, gcr->Z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum of a cycle's steps points along the error that restarts keep losing, so it opens the next cycle, as in LGMRES. */
static PetscErrorCode KeepSum(JBUAGCR *gcr, JBUAOperator *op, Vec r, Vec x)
{
  JBUANorms length;
  Vec       z, q;

  PetscFunctionBegin;
  PetscCall(JBUABorrowLike(op, r, &z));
  PetscCall(JBUABorrowLike(op, r, &q));
  PetscCall(VecZeroEntries(z));
  PetscCall(VecZeroEntries(q));
  PetscCall(JBUAGCRAddSteps(gcr, op, r, z));
  PetscCall(JBUAVecAXPY(x, 1, z));
  PetscCall(JBUAVecMAXPYNorms(op, q, gcr->count, gcr->alpha, gcr->Q, &length, NULL, NULL));
  if (length.scaled > 0) PetscCall(VecScale(q, 1 / length.scaled));
  Forget(gcr, op);
  gcr->Z[0]     = z;
  gcr->Q[0]     = q;
  gcr->R[0]     = length.scaled;
  gcr->alpha[0] = 0;
  gcr->count    = 1;
  gcr->summed   = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGCRRestart(JBUAGCR *gcr, JBUAOperator *op, PetscBool keep_sum, Vec r, Vec x)
{
  PetscBool moved = PETSC_FALSE;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < gcr->count; k++) moved = (PetscBool)(moved || gcr->alpha[k] != (PetscScalar)0);
  if (keep_sum && !gcr->implicit && gcr->capacity > 1 && moved) PetscCall(KeepSum(gcr, op, r, x));
  else {
    PetscCall(JBUAGCRAddSteps(gcr, op, r, x));
    Forget(gcr, op);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restart(void *state, JBUAOperator *op, const JBUAIterate *iterate)
{
  return JBUAGCRRestart(state, op, PETSC_FALSE, iterate->r, iterate->x);
}

const JBUARecurrenceOps JBUAGCROps = {"GCR", Source, Step, Restart};
