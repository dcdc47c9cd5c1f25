/* What a method is. The KSP calls begin, then step until its test is met, then finish, and knows no more of it than this table. */
#pragma once

#include "cycle/coarse/coarse.h"
#include "method/solve.h"

/* The last generation, for the loop, the monitor and the getters. A method without a population leaves its fields zero. */
typedef struct {
  PetscInt         population;
  const PetscReal *omega, *fitness; /* the factor that each slot mutated with, and the fitness of its offspring */
  const PetscReal *evolved;         /* the factors after adaptation */
  PetscInt         sweeps;          /* of the cycle, in accelerated mode */
  const char      *strategy;        /* the name of its rung; else NULL */
  PetscBool        rising;          /* the error falls even if the residual rises, so that is no divergence */
  PetscBool        wary;            /* a small residual may hide a large error, so the estimate of that is to be tested too */
  const char      *event;           /* anything unusual, or NULL */
  PetscBool        noisy;           /* noise was added to the initial guess */
  PetscBool        lagging;         /* the KSP's solution lacks steps, which catch_up adds */
} JBUAStatus;

/* What a method does about a zero on the diagonal, for which PCJACOBI puts a 1 without a word. */
typedef enum {
  JBUA_ZERO_DIAGONAL_SOLVE,
  JBUA_ZERO_DIAGONAL_WARN, /* unless its row is empty */
  JBUA_ZERO_DIAGONAL_STOP
} JBUAZeroDiagonal;

/* Up to JBUA_BATCH columns of a KSPMatSolve(), from first on. X holds their guesses. */
typedef struct {
  Mat       B, X;
  PetscInt  first, count;
  PetscBool advanced;        /* the method has taken them up */
  PetscInt  its[JBUA_BATCH]; /* of each; its solve is yet to be tested, and may need more */
} JBUABatch;

/* The preconditioner of accelerated mode's rescue. A host may hold it, so the KSP keeps it beyond a reset. */
typedef struct {
  PC       pc;
  uint64_t ours; /* a hash of its configuration as jbua left it; 0 until then */
} JBUARescuePC;

/* Its PC, created on first use with the options and the prefix of the owner. */
PetscErrorCode JBUAGetRescuePC(PetscObject owner, JBUARescuePC *rescue, PC *pc);

typedef struct JBUAMethod JBUAMethod;

typedef struct {
  size_t           data_size;
  PetscInt         refresh_period; /* generations after which the residual is recomputed; 0 for none */
  JBUAZeroDiagonal zero_diagonal;

  PetscErrorCode (*begin)(JBUAMethod *method);   /* a solve; with a norm, sets its r and their norms */
  PetscErrorCode (*step)(JBUAMethod *method);    /* advances the solution, r, its norms and the KSP's count of iterations */
  PetscErrorCode (*refresh)(JBUAMethod *method); /* recomputes r and its norms from the solution; not called without a norm */
  PetscErrorCode (*view)(const JBUAMethod *method, PetscViewer viewer);
  PetscErrorCode (*reset)(JBUAMethod *method); /* frees what the data points to */

  /* NULL if it reads that group of settings, else the end of the sentence "It has no effect …". */
  const char *(*ignores)(const JBUASettings *settings, JBUASettingGroup group);

  /* These may be NULL. */
  PetscErrorCode (*finish)(JBUAMethod *method); /* the KSP's reason is set */
  PetscErrorCode (*catch_up)(JBUAMethod *method, Vec x);
  PetscErrorCode (*estimate)(JBUAMethod *method, PetscReal *error); /* relative to x, from a recomputed r; negative if it has none */
  PetscErrorCode (*batch)(JBUAMethod *method, JBUABatch *batch);    /* advances the columns together, if it can */
  JBUAStatus (*status)(const JBUAMethod *method);
} JBUAMethodOps;

struct JBUAMethod {
  const JBUAMethodOps *ops;
  JBUASolve           *solve;
  JBUAOperator        *op;
  JBUACoarseSolver    *coarse_solver; /* the KSP's */
  JBUARescuePC        *rescue_pc;     /* likewise */
  void                *data;          /* the method's own: zero at first, and kept from solve to solve */
  JBUAMethod          *next;          /* of the same KSP */
};

extern const JBUAMethodOps JBUAPaperOps, JBUAAcceleratedOps, JBUASmootherOps;

/* method may be NULL. */
static inline JBUAStatus JBUAMethodStatus(const JBUAMethod *method)
{
  return method && method->ops->status ? method->ops->status(method) : (JBUAStatus){0};
}
