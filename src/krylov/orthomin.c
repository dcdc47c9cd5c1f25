/* With t = p for the energy, and t = W² A p for the residual: each A p is orthogonal to the t of its ancestors, and r to its own t. */
#include "krylov/orthomin.h"

PetscErrorCode JBUAOrthominStep(JBUAOrthomin *orthomin, JBUASystem *system, JBUAMutant mutant, Vec x, Vec r, JBUANorms norms[])
{
  const PetscInt most = orthomin->energy ? 1 : JBUA_ORTHOMIN_ANCESTORS, count = PetscMin(orthomin->steps, most),
                 next = orthomin->steps % most;
  Vec      weights = orthomin->energy ? NULL : JBUAWeightsFor(system, r), t = orthomin->energy ? mutant.z : mutant.image;
  JBUAEach beta[JBUA_ORTHOMIN_ANCESTORS], alpha, minus_alpha;
  JBUATerm terms[2 * JBUA_ORTHOMIN_ANCESTORS];
  JBUADot  dots[JBUA_ORTHOMIN_ANCESTORS];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < count; j++) {
    dots[j]          = (JBUADot){beta[j], t, orthomin->Ap[j], weights};
    terms[2 * j]     = (JBUATerm){mutant.z, beta[j], orthomin->p[j]};
    terms[2 * j + 1] = (JBUATerm){mutant.image, beta[j], orthomin->Ap[j]};
  }
  if (count) PetscCall(JBUAVecPassCounted(system, 0, NULL, count, dots));
  for (PetscInt j = 0; j < count; j++)
    for (int c = 0; c < JBUA_BATCH; c++) beta[j][c] = -JBUARatio(beta[j][c], orthomin->square[j][c]);
  PetscCall(JBUAVecPassCounted(system, 2 * count, terms, 2,
                               (JBUADot[]){{orthomin->square[next], t, mutant.image, weights}, {alpha, t, r, weights}}));
  for (int c = 0; c < JBUA_BATCH; c++) {
    alpha[c]            = JBUARatio(alpha[c], orthomin->square[next][c]);
    minus_alpha[c]      = -alpha[c];
    orthomin->length[c] = PetscAbsScalar(alpha[c]) * PetscSqrtReal(PetscAbsScalar(orthomin->square[next][c]));
  }
  PetscCall(JBUAVecPassNorms(system, 2, (JBUATerm[]){{x, alpha, mutant.z}, {r, minus_alpha, mutant.image}}, r, norms, 0, NULL));
  JBUAReturn(system, orthomin->p + next);
  JBUAReturn(system, orthomin->Ap + next);
  orthomin->p[next]  = mutant.z;
  orthomin->Ap[next] = mutant.image;
  orthomin->steps++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAOrthominRestart(JBUAOrthomin *orthomin, JBUASystem *system)
{
  for (PetscInt j = 0; j < JBUA_ORTHOMIN_ANCESTORS; j++) {
    JBUAReturn(system, orthomin->p + j);
    JBUAReturn(system, orthomin->Ap + j);
  }
  orthomin->steps = 0;
}
