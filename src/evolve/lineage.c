/* Recombination for least residual. */
#include "evolve/lineage.h"
#include "kernel/multivec.h"

static const PetscReal stall        = 0.9;  /* a step that leaves more of the residual makes it a poor source */
static const PetscReal cancellation = 1e-2; /* an orthogonalisation that leaves less is done again */

PetscErrorCode JBUALineageBegin(JBUALineage *lineage, PetscInt capacity, PetscBool implicit)
{
  PetscFunctionBegin;
  *lineage = (JBUALineage){.capacity = capacity, .implicit = implicit};
  PetscCall(PetscCalloc6(capacity, &lineage->Q, capacity, &lineage->Z, (size_t)capacity * capacity, &lineage->R, capacity, &lineage->alpha,
                         2 * capacity, &lineage->scratch, capacity, &lineage->from_residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Forget(JBUALineage *lineage, JBUASystem *system)
{
  for (PetscInt k = 0; k < lineage->capacity; k++) {
    JBUAReturn(system, lineage->Q + k);
    JBUAReturn(system, lineage->Z + k);
  }
  lineage->count    = 0;
  lineage->stalling = lineage->summed = PETSC_FALSE;
}

PetscErrorCode JBUALineageEnd(JBUALineage *lineage, JBUASystem *system)
{
  PetscFunctionBegin;
  Forget(lineage, system);
  PetscCall(PetscFree6(lineage->Q, lineage->Z, lineage->R, lineage->alpha, lineage->scratch, lineage->from_residual));
  *lineage = (JBUALineage){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

Vec JBUALineageSource(const JBUALineage *lineage, Vec r, PetscReal norm, PetscReal *source_norm)
{
  *source_norm = lineage->stalling ? 1 : norm;
  return lineage->stalling ? lineage->Q[lineage->count - 1] : r;
}

/* Classical Gram-Schmidt on the new column of Q, which fills that of R. *length is 0 if nothing is left; *overlap is (q, r). */
static PetscErrorCode Orthogonalise(JBUALineage *lineage, JBUASystem *system, Vec r, PetscReal *length, PetscScalar *overlap)
{
  const PetscInt k      = lineage->count;
  PetscScalar   *column = lineage->R + k * lineage->capacity, *h = lineage->scratch, dots[2];
  Vec            q     = lineage->Q[k];
  PetscReal      first = 0;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(column, lineage->capacity));
  for (int pass = 0; pass < 2; pass++) {
    PetscReal removed = 0;

    if (k) PetscCall(JBUAVecDots(system, q, k, lineage->Q, h));
    for (PetscInt i = 0; i < k; i++) {
      removed = PetscHypotReal(removed, PetscAbsScalar(h[i]));
      column[i] += h[i];
      h[i] = -h[i];
    }
    PetscCall(JBUAVecUpdate(q, k, h, lineage->Q, 2, (Vec[]){q, r}, dots));
    system->reductions++;
    *length  = PetscSqrtReal(PetscRealPart(dots[0]));
    *overlap = dots[1];
    if (pass == 0) first = removed;
    if (!(*length < cancellation * removed)) break;
  }
  if (!PetscIsNormalReal(*length) || *length < 100 * PETSC_MACHINE_EPSILON * first) *length = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUALineageStep(JBUALineage *lineage, JBUASystem *system, Vec *z, Vec r, PetscReal *norm, JBUAFate *fate)
{
  const PetscInt  k       = lineage->count;
  const PetscReal before  = *norm;
  PetscScalar     overlap = 0;
  PetscReal       length  = 0;

  PetscFunctionBegin;
  if (!lineage->Q[k]) PetscCall(JBUABorrow(system, lineage->Q + k));
  PetscCall(JBUAMult(system, *z, lineage->Q[k]));
  PetscCall(Orthogonalise(lineage, system, r, &length, &overlap));
  *fate = length > 0 ? JBUA_MUTANT_KEPT : JBUA_MUTANT_USELESS;
  if (*fate == JBUA_MUTANT_KEPT && !lineage->implicit) lineage->Z[k] = *z, *z = NULL;
  JBUAReturn(system, z);
  if (*fate != JBUA_MUTANT_KEPT) PetscFunctionReturn(PETSC_SUCCESS);

  lineage->R[k * lineage->capacity + k] = length;
  lineage->alpha[k]                     = PetscConj(overlap) / length;
  lineage->from_residual[k]             = (PetscBool)!lineage->stalling;
  lineage->count++;
  PetscCall(VecScale(lineage->Q[k], 1 / length));
  PetscCall(JBUAVecAXPYNorm(system, r, -lineage->alpha[k], lineage->Q[k], norm));
  lineage->stalling = (PetscBool)(*norm > stall * before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x += M⁻¹ W y, where a source that was the residual is r + Σ_{i ≥ k} alpha_i q_i. */
static PetscErrorCode AddImplicitSteps(JBUALineage *lineage, JBUASystem *system, const PetscScalar y[], Vec r, Vec x)
{
  PetscScalar *c = lineage->scratch + lineage->capacity, of_residual = 0;
  Vec          w, z;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < lineage->count; i++) {
    c[i] = 0;
    for (PetscInt k = 0; k < lineage->count; k++) c[i] += JBUALineageSourceEntry(lineage, i, k) * y[k];
    if (lineage->from_residual[i]) of_residual += y[i];
  }
  PetscCall(JBUABorrow(system, &w));
  PetscCall(JBUABorrow(system, &z));
  PetscCall(VecAXPBY(w, of_residual, 0, r));
  PetscCall(JBUAVecMAXPY(w, lineage->count, c, lineage->Q));
  PetscCall(KSP_PCApply(system->ksp, w, z));
  PetscCall(JBUAVecAXPY(x, 1, z));
  JBUAReturn(system, &w);
  JBUAReturn(system, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUALineageAddSteps(JBUALineage *lineage, JBUASystem *system, Vec r, Vec x)
{
  const PetscInt n = lineage->count, stride = lineage->capacity;
  PetscScalar   *y = lineage->scratch;

  PetscFunctionBegin;
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = n - 1; i >= 0; i--) { /* y = R⁻¹ alpha */
    y[i] = lineage->alpha[i];
    for (PetscInt k = i + 1; k < n; k++) y[i] -= lineage->R[k * stride + i] * y[k];
    y[i] /= lineage->R[i * stride + i];
  }
  if (lineage->implicit) PetscCall(AddImplicitSteps(lineage, system, y, r, x));
  else PetscCall(JBUAVecMAXPY(x, n, y, lineage->Z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum of a cycle's steps points along the error that restarts keep losing. */
static PetscErrorCode KeepSum(JBUALineage *lineage, JBUASystem *system, PetscReal length, Vec r, Vec x)
{
  Vec z, q;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &z));
  PetscCall(JBUABorrow(system, &q));
  PetscCall(VecZeroEntries(z));
  PetscCall(VecZeroEntries(q));
  PetscCall(JBUALineageAddSteps(lineage, system, r, z));
  PetscCall(JBUAVecAXPY(x, 1, z));
  PetscCall(JBUAVecMAXPY(q, lineage->count, lineage->alpha, lineage->Q));
  PetscCall(VecNormalize(q, &length));
  system->reductions++;
  Forget(lineage, system);
  lineage->Z[0]     = z;
  lineage->Q[0]     = q;
  lineage->R[0]     = length;
  lineage->alpha[0] = 0;
  lineage->count    = 1;
  lineage->summed   = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUALineageRestart(JBUALineage *lineage, JBUASystem *system, PetscBool keep_sum, Vec r, Vec x)
{
  PetscReal length = 0;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < lineage->count; k++) length = PetscHypotReal(length, PetscAbsScalar(lineage->alpha[k]));
  if (keep_sum && !lineage->implicit && lineage->capacity > 1 && length > 0) PetscCall(KeepSum(lineage, system, length, r, x));
  else {
    PetscCall(JBUALineageAddSteps(lineage, system, r, x));
    Forget(lineage, system);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
