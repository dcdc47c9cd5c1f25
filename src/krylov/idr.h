/* IDR(s) (Sonneveld and van Gijzen, 2008), for any A, in the form that keeps its basis biorthogonal (2011). It is a short recurrence like
   BiCGStab, which is IDR(1), and its residual may rise on the way. A cycle is s steps that make r orthogonal to s shadow vectors, and
   then one that lowers r. Each takes one preconditioned residual, and x follows those, so the cycle may vary a little.

   r may be a batch, whose columns each have a recurrence of their own. */
#pragma once

#include "krylov/recurrence.h"

enum {
  JBUA_SHADOWS = 2
};

/* But for the first field, the struct is zero before the first step. */
typedef struct {
  PetscBool one_shadow; /* which makes it BiCGStab */
  PetscInt  steps;
  Vec       P[JBUA_SHADOWS];                                   /* the shadows */
  Vec       U[JBUA_SHADOWS], Z[JBUA_SHADOWS], G[JBUA_SHADOWS]; /* sources, their z, and A Z */
  JBUAEach  M[JBUA_SHADOWS][JBUA_SHADOWS];                     /* PᴴG, which is lower triangular */
  JBUAEach  f[JBUA_SHADOWS], omega;                            /* Pᴴr; the factor of the last step that lowered r */
  PetscBool f_known;
} JBUAIDR;

/* Whoever changes r between steps says so. */
void JBUAIDRResidualChanged(JBUAIDR *idr);
void JBUAIDRRestart(JBUAIDR *idr, JBUAOperator *op);

static inline PetscInt JBUAShadowsOf(const JBUAIDR *idr)
{
  return idr->one_shadow ? 1 : JBUA_SHADOWS;
}

/* Only then may r be replaced. */
static inline PetscBool JBUAIDRIsBetweenCycles(const JBUAIDR *idr)
{
  return (PetscBool)(idr->steps % (JBUAShadowsOf(idr) + 1) == 0);
}
