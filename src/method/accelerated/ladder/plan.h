/* What the ladder chooses, and what it knows beside the ledger. Nothing in this folder sees a Vec or a Mat. */
#pragma once

#include "base/compat.h"

typedef enum {
  JBUA_RUNG_PLAIN,   /* sweeps on PETSc's product */
  JBUA_RUNG_PACKED,  /* sweeps on the packed kernel */
  JBUA_RUNG_ORDERED, /* ordered sweeps; a host sees this as one of the first two */
  JBUA_RUNG_COARSE,  /* sweeps around the coarse space */
  JBUA_RUNG_CAREFUL, /* in full precision, with node blocks and a smoothed prolongator */
  JBUA_RUNG_SPLIT,   /* a block preconditioner for a saddle point */

  /* The rescue, by PETSc's preconditioners. One that the host has chosen stands in the place of multigrid. */
  JBUA_RUNG_MULTIGRID,
  JBUA_RUNG_DIRECT,
  JBUA_RUNG_INCOMPLETE,
  JBUA_RUNGS
} JBUARung;

/* Which recurrence runs. */
typedef enum {
  JBUA_ROUTE_CG,     /* for a Hermitian A */
  JBUA_ROUTE_MINRES, /* where CG breaks down on one */
  JBUA_ROUTE_GCR,    /* for any A */
  JBUA_ROUTE_IDR,    /* the same, with few vectors */
  JBUA_ROUTES
} JBUARoute;

typedef enum {
  JBUA_ARITHMETIC_FULL,
  JBUA_ARITHMETIC_SINGLE, /* in the sweeps */
  JBUA_ARITHMETIC_FUSED   /* in the recurrence too */
} JBUAArithmetic;

typedef struct {
  JBUARung       rung;
  JBUARoute      route;
  PetscInt       sweeps; /* with a coarse space, on each side of it */
  JBUAArithmetic arithmetic;
  PetscBool      regrow; /* aggregates that were grown for earlier values */
  PetscBool      lagged; /* the rung keeps its set-up for earlier values; the product and the residual are always the new matrix's */
} JBUAPlan;

/* Of the system, on average over the ranks. */
typedef struct {
  PetscReal rows, ranks;
  PetscReal entries, tiled, on_diagonals;  /* a row; and the shares of them that pack so */
  PetscReal in_scalar_tiles, scalar_tiles; /* likewise; and those tiles, for each entry */
  PetscReal factors, eliminations;         /* a row, of a direct solver: its entries and its multiply-adds; 0 until foretold */
  PetscReal flow, cell;                    /* the share of a row that is one-way; and the rows that an ordered sweep solves together */
  PetscBool convective;                    /* that share dominates */
  PetscBool converted;                     /* the entries are read from a copy */
  PetscBool balanced;                      /* the rows look like those of a conservation law */
  PetscBool modes;                         /* the host has given a near-null space */
  PetscBool saddle_point;
} JBUACensus;

typedef struct {
  JBUACensus  census;
  const char *closed[JBUA_RUNGS]; /* why that rung is ruled out, or NULL */
  PetscBool   ready[JBUA_RUNGS];  /* it is set up for these values */
  PetscBool   inherited;          /* the aggregates were grown for other values */
  PetscBool   may_lag;            /* the rung of the ledger's lag still has its set-up for earlier values */
  PetscBool   may_pack, may_pack_triangles;

  /* What the host has chosen */
  PetscBool diagonal;      /* M is Jacobi, by points or by blocks */
  PetscBool ordered;       /* all sweeps are to be */
  PetscInt  pinned_sweeps; /* or 0 */
  PetscBool monotone;      /* only GCR will do without symmetry */
  PetscBool batched;       /* the generations must be fused */
  PetscBool nested;        /* this is the next level of a cycle */
  PetscBool must_lag;      /* by KSPSetReusePreconditioner() */

  /* What the steps have shown */
  JBUARoute      route;       /* CG, MINRES, or GCR for a system that is not Hermitian */
  PetscBool      indefinite;  /* a cycle with a coarse space, or the rescue, would not suit CG */
  PetscInt       longest;     /* schedule that has not failed */
  JBUAArithmetic roughest[2]; /* that has not failed; by JBUAIsLocal() */
} JBUATraits;

static inline PetscBool JBUAIsGeneral(JBUARoute route)
{
  return (PetscBool)(route >= JBUA_ROUTE_GCR);
}

/* Does the preconditioner reach no further than its sweeps? */
static inline PetscBool JBUAIsLocal(JBUARung rung)
{
  return (PetscBool)(rung < JBUA_RUNG_COARSE);
}

/* Are those Jacobi sweeps, whose number the plan chooses? */
static inline PetscBool JBUAIsSchedule(JBUARung rung)
{
  return (PetscBool)(rung < JBUA_RUNG_ORDERED);
}

static inline PetscBool JBUAIsRescue(JBUARung rung)
{
  return (PetscBool)(rung >= JBUA_RUNG_MULTIGRID);
}

static inline PetscBool JBUAIsTwoLevel(JBUARung rung)
{
  return (PetscBool)(rung == JBUA_RUNG_COARSE || rung == JBUA_RUNG_CAREFUL);
}

/* Is the preconditioner one cycle on the whole matrix? */
static inline PetscBool JBUAIsCycle(JBUARung rung)
{
  return (PetscBool)(rung < JBUA_RUNG_SPLIT);
}

static inline const char *JBUARungName(JBUARung rung)
{
  return (const char *const[]){"plain", "packed", "packed", "coarse", "careful", "split", "rescue"}[PetscMin(rung, JBUA_RUNG_MULTIGRID)];
}

/* A recurrence can go on from one to the other. */
static inline PetscBool JBUAHaveSameCycle(JBUAPlan a, JBUAPlan b)
{
  return (PetscBool)(a.route == b.route && a.sweeps == b.sweeps && a.regrow == b.regrow && a.lagged == b.lagged &&
                     (a.rung == b.rung || (JBUAIsSchedule(a.rung) && JBUAIsSchedule(b.rung))));
}

/* Does a plan of ordered sweeps run on their split system, if they are packed? */
static inline PetscBool JBUASplits(JBUAPlan plan)
{
  return (PetscBool)(plan.sweeps == 1 && plan.route != JBUA_ROUTE_GCR && plan.arithmetic != JBUA_ARITHMETIC_SINGLE);
}
