/* IDR(s). The cycle is applied to a new column of U, so that its image is a true product, and rounding does not pile up in G. */
#include "krylov/idr.h"

enum {
  MOST = JBUA_SHADOWS
};

/* The least cosine between r and its image that a lowering step believes in (Sleijpen and van der Vorst, 1995). */
static const PetscReal least_cosine = 0.7;

#define EACH_COLUMN(c, r) for (int32_t c = 0; (c) < JBUAColumnCount(r); (c)++)

static const JBUAEach one = {1, 1, 1, 1, 1, 1, 1, 1};

/* The first shadow is W² r, as in BiCGStab: noise alone sees too little of a smooth residual. Each start draws other noise. */
static PetscErrorCode Start(JBUAIDR *idr, JBUAOperator *op, Vec r)
{
  Vec weights = JBUAWeightsFor(op, r);

  PetscFunctionBegin;
  PetscCall(JBUABorrowLike(op, r, idr->P));
  PetscCall(VecZeroEntries(idr->P[0]));
  PetscCall(JBUAVecPass(1, &(JBUATerm){idr->P[0], one, r}, 0, NULL));
  for (PetscInt i = 1; i < JBUAShadowsOf(idr); i++) {
    const PetscInt stream = JBUA_STREAM_SHADOWS - i - JBUAShadowsOf(idr) * (PetscInt)(op->counts->sweeps % 1000);

    PetscCall(JBUABorrowLike(op, r, idr->P + i));
    PetscCall(JBUAVecSetNoise(op, stream, idr->P[i]));
    if (weights) PetscCall(JBUAVecWeigh(idr->P[i], weights));
  }
  for (int power = 0; power < 2 && weights; power++) PetscCall(JBUAVecWeigh(idr->P[0], weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ListShadowDots(const JBUAIDR *idr, Vec v, JBUAEach values[MOST], JBUADot dots[MOST])
{
  for (PetscInt i = 0; i < JBUAShadowsOf(idr); i++) dots[i] = (JBUADot){values[i], v, idr->P[i], NULL};
}

/* U_k = r − G γ + U γ / ω, over the columns from k on, where M γ = f. In the first cycle there are none. */
static PetscErrorCode Source(void *state, JBUAOperator *op, const JBUAIterate *iterate, Vec *source, PetscReal *norm)
{
  JBUAIDR       *idr        = state;
  Vec            r          = iterate->r;
  const PetscInt k          = idr->steps % (JBUAShadowsOf(idr) + 1);
  JBUAEach       of_G[MOST] = {{0}}, of_U[MOST];
  JBUATerm       terms[1 + 2 * MOST];
  JBUADot        dots[MOST];
  PetscInt       count = 1;

  PetscFunctionBegin;
  (void)norm;
  if (!idr->P[0]) PetscCall(Start(idr, op, r));
  ListShadowDots(idr, r, idr->f, dots);
  if (!idr->f_known) PetscCall(JBUAVecPassCounted(op, 0, NULL, JBUAShadowsOf(idr), dots));
  idr->f_known = PETSC_TRUE;
  if (k == JBUAShadowsOf(idr)) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(JBUABorrowLike(op, r, source));
  PetscCall(VecZeroEntries(*source));
  terms[0] = (JBUATerm){*source, one, r};
  for (PetscInt i = k; i < JBUAShadowsOf(idr) && idr->steps > JBUAShadowsOf(idr); i++) {
    EACH_COLUMN(c, r)
    {
      PetscScalar left = idr->f[i][c];

      for (PetscInt j = k; j < i; j++) left += idr->M[i][j][c] * of_G[j][c];
      of_G[i][c] = -JBUARatio(left, idr->M[i][i][c]);
      of_U[i][c] = -JBUARatio(of_G[i][c], idr->omega[c]);
    }
    terms[count++] = (JBUATerm){*source, of_G[i], idr->G[i]};
    terms[count++] = (JBUATerm){*source, of_U[i], idr->U[i]};
  }
  PetscCall(JBUAVecPass(count, terms, 0, NULL));
  JBUAReturn(op, idr->U + k);
  JBUAReturn(op, idr->G + k);
  idr->U[k] = *source;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes G_k orthogonal to the shadows before k, and r to shadow k too. pivot is what that divides by. */
static PetscErrorCode Project(JBUAIDR *idr, JBUAOperator *op, PetscInt k, Vec x, Vec r, JBUANorms norms[], JBUAEach pivot)
{
  JBUAEach column[MOST], alpha[MOST], beta, minus_beta;
  JBUATerm terms[3 * MOST];
  JBUADot  dots[MOST];
  PetscInt count = 0;

  PetscFunctionBegin;
  ListShadowDots(idr, idr->G[k], column, dots);
  PetscCall(JBUAVecPassCounted(op, 0, NULL, JBUAShadowsOf(idr), dots));
  for (PetscInt j = 0; j < k; j++) {
    EACH_COLUMN(c, r)
    {
      alpha[j][c] = -JBUARatio(column[j][c], idr->M[j][j][c]);
      for (PetscInt i = j; i < JBUAShadowsOf(idr); i++) column[i][c] += alpha[j][c] * idr->M[i][j][c];
    }
    terms[count++] = (JBUATerm){idr->U[k], alpha[j], idr->U[j]};
    terms[count++] = (JBUATerm){idr->Z[k], alpha[j], idr->Z[j]};
    terms[count++] = (JBUATerm){idr->G[k], alpha[j], idr->G[j]};
  }
  EACH_COLUMN(c, r)
  {
    pivot[c]      = column[k][c];
    beta[c]       = JBUARatio(idr->f[k][c], pivot[c]);
    minus_beta[c] = -beta[c];
    for (PetscInt i = k; i < JBUAShadowsOf(idr); i++) idr->M[i][k][c] = column[i][c], idr->f[i][c] -= beta[c] * column[i][c];
  }
  terms[count++] = (JBUATerm){r, minus_beta, idr->G[k]};
  terms[count++] = (JBUATerm){x, beta, idr->Z[k]};
  PetscCall(JBUAVecPassNorms(op, count, terms, r, norms, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* r −= ω A z, for the least residual unless that ω is too small. */
static PetscErrorCode Lower(JBUAIDR *idr, JBUAOperator *op, JBUAPreconditioned next, Vec x, Vec r, JBUANorms norms[])
{
  Vec      weights = JBUAWeightsFor(op, r), t = next.image;
  JBUAEach tt, tr, minus_omega;
  JBUADot  dots[MOST];

  PetscFunctionBegin;
  PetscCall(JBUAVecPassCounted(op, 0, NULL, 2, (JBUADot[]){{tt, t, t, weights}, {tr, t, r, weights}}));
  EACH_COLUMN(c, r)
  {
    const PetscReal   least = least_cosine * PetscSqrtReal(PetscRealPart(tt[c])) * norms[c].scaled, size = PetscAbsScalar(tr[c]);
    const PetscScalar sign = size > 0 ? PetscConj(tr[c]) / size : 1;

    idr->omega[c]  = JBUARatio(sign * PetscMax(size, least), tt[c]);
    minus_omega[c] = -idr->omega[c];
  }
  ListShadowDots(idr, r, idr->f, dots);
  PetscCall(JBUAVecPassNorms(op, 2, (JBUATerm[]){{r, minus_omega, t}, {x, idr->omega, next.z}}, r, norms, JBUAShadowsOf(idr), dots));
  JBUAReturn(op, &next.z);
  JBUAReturn(op, &next.image);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(void *state, JBUAOperator *op, JBUAIterate *iterate, JBUAPreconditioned next, JBUAFate *fate)
{
  JBUAIDR       *idr   = state;
  JBUANorms     *norms = iterate->norms;
  Vec            x = iterate->x, r = iterate->r;
  const PetscInt k     = idr->steps++ % (JBUAShadowsOf(idr) + 1);
  JBUAEach       pivot = {0};

  PetscFunctionBegin;
  PetscCall(JBUAFindImage(op, &next));
  if (k < JBUAShadowsOf(idr)) idr->Z[k] = next.z, idr->G[k] = next.image;
  PetscCall(k < JBUAShadowsOf(idr) ? Project(idr, op, k, x, r, norms, pivot) : Lower(idr, op, next, x, r, norms));
  for (PetscInt j = 0; j < JBUAShadowsOf(idr) && k == JBUAShadowsOf(idr) - 1; j++) JBUAReturn(op, idr->Z + j);
  *fate = JBUA_STEP_TAKEN;
  EACH_COLUMN(c, r)
  if (norms[c].scaled != 0 && !PetscIsNormalReal(PetscAbsScalar(k < JBUAShadowsOf(idr) ? pivot[c] : idr->omega[c])))
    *fate = JBUA_STEP_USELESS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAIDRRestart(JBUAIDR *idr, JBUAOperator *op)
{
  if (!idr->P[0]) return;
  for (PetscInt i = 0; i < JBUAShadowsOf(idr); i++) {
    JBUAReturn(op, idr->P + i);
    JBUAReturn(op, idr->U + i);
    JBUAReturn(op, idr->Z + i);
    JBUAReturn(op, idr->G + i);
  }
  *idr = (JBUAIDR){.one_shadow = idr->one_shadow};
}

static PetscErrorCode Restart(void *state, JBUAOperator *op, const JBUAIterate *iterate)
{
  (void)iterate;
  JBUAIDRRestart(state, op);
  return PETSC_SUCCESS;
}

const JBUARecurrenceOps JBUAIDROps = {"IDR", Source, Step, Restart};

void JBUAIDRResidualChanged(JBUAIDR *idr)
{
  idr->f_known = PETSC_FALSE;
}
