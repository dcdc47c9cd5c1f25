/* With t = p for the energy, and t = W² A p for the residual: each A p is orthogonal to the t of its search directions, and r to its own t.
 */
#include "krylov/orthomin.h"

static PetscErrorCode Step(void *state, JBUAOperator *op, JBUAIterate *iterate, JBUAPreconditioned next, JBUAFate *fate)
{
  JBUAOrthomin  *orthomin = state;
  JBUANorms     *norms    = iterate->norms;
  Vec            x = iterate->x, r = iterate->r;
  const PetscInt most = orthomin->energy ? 1 : JBUA_ORTHOMIN_DIRECTIONS, count = PetscMin(orthomin->steps, most),
                 slot = orthomin->steps % most;
  Vec      weights = orthomin->energy ? NULL : JBUAWeightsFor(op, r), t = orthomin->energy ? next.z : next.image;
  JBUAEach beta[JBUA_ORTHOMIN_DIRECTIONS], alpha, minus_alpha;
  JBUATerm terms[2 * JBUA_ORTHOMIN_DIRECTIONS];
  JBUADot  dots[JBUA_ORTHOMIN_DIRECTIONS];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < count; j++) {
    dots[j]          = (JBUADot){beta[j], t, orthomin->Ap[j], weights};
    terms[2 * j]     = (JBUATerm){next.z, beta[j], orthomin->p[j]};
    terms[2 * j + 1] = (JBUATerm){next.image, beta[j], orthomin->Ap[j]};
  }
  if (count) PetscCall(JBUAVecPassCounted(op, 0, NULL, count, dots));
  for (PetscInt j = 0; j < count; j++)
    for (int c = 0; c < JBUA_BATCH; c++) beta[j][c] = -JBUARatio(beta[j][c], orthomin->square[j][c]);
  PetscCall(
      JBUAVecPassCounted(op, 2 * count, terms, 2, (JBUADot[]){{orthomin->square[slot], t, next.image, weights}, {alpha, t, r, weights}}));
  for (int c = 0; c < JBUA_BATCH; c++) {
    alpha[c]            = JBUARatio(alpha[c], orthomin->square[slot][c]);
    minus_alpha[c]      = -alpha[c];
    orthomin->length[c] = PetscAbsScalar(alpha[c]) * PetscSqrtReal(PetscAbsScalar(orthomin->square[slot][c]));
  }
  PetscCall(JBUAVecPassNorms(op, 2, (JBUATerm[]){{x, alpha, next.z}, {r, minus_alpha, next.image}}, r, norms, 0, NULL));
  JBUAReturn(op, orthomin->p + slot);
  JBUAReturn(op, orthomin->Ap + slot);
  orthomin->p[slot]  = next.z;
  orthomin->Ap[slot] = next.image;
  orthomin->steps++;
  *fate = JBUA_STEP_TAKEN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restart(void *state, JBUAOperator *op, const JBUAIterate *iterate)
{
  JBUAOrthomin *orthomin = state;

  (void)iterate;
  for (PetscInt j = 0; j < JBUA_ORTHOMIN_DIRECTIONS; j++) {
    JBUAReturn(op, orthomin->p + j);
    JBUAReturn(op, orthomin->Ap + j);
  }
  orthomin->steps = 0;
  return PETSC_SUCCESS;
}

const JBUARecurrenceOps JBUAOrthominOps = {"Orthomin", JBUASourceIsResidual, Step, Restart};
