/* The linear system as the method sees it: products, sweeps and work vectors, counted, on the plain or the packed kernel.
   M is the KSP's preconditioner, D when that is Jacobi. */
#pragma once

#include <petsc/private/kspimpl.h>
#include "system/settings.h"
#include "kernel/packed.h"
#include "kernel/pages.h"

/* Tells whether the matrix or the preconditioner has changed since the last solve. */
typedef struct {
  PetscObjectId    A, P, pc;
  PetscObjectState pattern, values, pc_values;
  PetscErrorCode (*pc_apply)(PC, Vec, Vec);
} JBUAOperators;

typedef struct {
  Vec       vec;
  PetscBool lent;
  JBUAPages pages; /* its array, if that is ours */
} JBUAWork;

typedef struct {
  KSP                 ksp;
  const JBUASettings *settings;

  /* Found once for each matrix and preconditioner */
  JBUAOperators operators;
  Mat           A;
  PetscBool     jacobi, pc_failed;
  Vec           dinv;          /* what PCJACOBI multiplies by, once asked for */
  PetscBool     mixed_signs;   /* of dinv */
  PetscBool     wide_range;    /* dinv spans more than single precision can */
  PetscBool     singular_pc;   /* dinv has a zero */
  PetscInt      zero_diagonal; /* the first such row, or -1 */
  PetscInt64    revision;      /* counts these findings */

  /* The packed kernel */
  Mat              packed;
  JBUAPackedFormat format;
  PetscBool        filled, use_packed; /* it holds the current values; this solve runs on it */
  PetscBool        obstacle_known, scattered;
  PetscInt64       packed_sweeps;  /* since the pattern changed */
  const char      *obstacle;       /* to packing this matrix, or NULL */
  PetscInt64       plain_products; /* since the values changed */
  const char      *why;            /* this kernel */

  PetscInt  work_count;
  JBUAWork *work;

  /* This solve */
  MatNullSpace       null_space; /* of A, or NULL */
  Vec                r;          /* the residual of the fittest individual, as updated */
  PetscReal          fitness;    /* ||r|| */
  PetscInt64         sweeps, products, reductions;
  KSPConvergedReason verdict; /* negative once the method has given up */
  char               diagnosis[256];
} JBUASystem;

/* Does a monitor, or a test of the user's own, see each iteration? */
static inline PetscBool JBUAIsWatched(KSP ksp)
{
  return (PetscBool)(ksp->numbermonitors || (ksp->converged != KSPConvergedSkip && ksp->converged != KSPConvergedDefault));
}

extern PetscLogEvent JBUA_Pack, JBUA_Mutate, JBUA_Select, JBUA_Sweeps, JBUA_Recombine, JBUA_Fit;

/* analysis.c: starts a solve, and looks at the operators if they have changed. */
PetscErrorCode JBUASystemBegin(JBUASystem *system);
PetscErrorCode JBUASystemReset(JBUASystem *system);
PetscErrorCode JBUAGetScaling(JBUASystem *system); /* sets dinv, for Jacobi */

/* products.c */
PetscErrorCode JBUAMult(JBUASystem *system, Vec z, Vec q);                                            /* q = A z */
PetscErrorCode JBUAResidual(JBUASystem *system, Vec b, Vec x, Vec r);                                 /* r = b − A x */
PetscErrorCode JBUAVecNorm(JBUASystem *system, Vec v, PetscReal *norm);                               /* ||v|| */
PetscErrorCode JBUAVecAXPYNorm(JBUASystem *system, Vec y, PetscScalar alpha, Vec x, PetscReal *norm); /* y += α x, and ||y|| */
PetscErrorCode JBUAVecDots(JBUASystem *system, Vec x, PetscInt count, const Vec y[], PetscScalar dots[]);
PetscErrorCode JBUAMeasure(JBUASystem *system, PetscBool zero_guess); /* sets r and fitness from the KSP's solution */
PetscErrorCode JBUAGiveUp(JBUASystem *system, KSPConvergedReason verdict, const char diagnosis[]);

/* work.c: vectors live as long as the KSP, and all but dinv come back at the start of a solve. Returning NULL does nothing. */
PetscErrorCode JBUABorrow(JBUASystem *system, Vec *v);
void           JBUAReturn(JBUASystem *system, Vec *v);
void           JBUAReturnAll(JBUASystem *system);
PetscErrorCode JBUAWorkTrim(JBUASystem *system); /* destroys those not lent */

/* packing.c: these set use_packed and why. The first gives a packing for any use, once the products so far would have paid for it.
   The second is for a schedule of so many sweeps that is certain to run many times. */
PetscErrorCode JBUAChooseKernel(JBUASystem *system);
PetscErrorCode JBUAChooseSweepKernel(JBUASystem *system, PetscBool single, PetscInt sweeps);
