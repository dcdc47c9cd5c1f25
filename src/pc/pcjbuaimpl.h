/* The data of the PC type. */
#pragma once

#include <petsc/private/pcimpl.h>
#include "cycle/cycle.h"
#include "cycle/relax/ordered.h"

typedef struct {
  PetscInt         sweeps, aggregate_size; /* or PETSC_DECIDE */
  PCJBUARelaxation relaxation;
  PetscBool        coarse;
  KSPJBUAPrecision precision;
} PCJBUASettings;

typedef struct {
  PCJBUASettings settings;
  PetscBool      next_level;    /* it preconditions the coarse system of another */
  PetscBool      rows_unscaled; /* as the level above has found */
  PetscInt       dimension;     /* of the coordinates, or 0 */
  Vec            coordinates;

  PC               jacobi; /* M, during a set-up */
  Vec              like;   /* the model of the work vectors */
  JBUAOperator     op;     /* in use from one set-up to the next */
  JBUACounts       counts;
  JBUACycle        cycle;
  JBUACoarseSolver coarse_solver;

  PetscBool   ordered; /* the sweeps are */
  JBUAEllipse spectrum;
  PetscBool   symmetric; /* the cycle is its own transpose */
  const char *obstacle;  /* to a coarse space, or NULL */
  const char *failure;   /* why the matrix cannot be used, or NULL */
} PC_JBUA;

PetscErrorCode PCCreate_JBUA(PC pc);
PetscErrorCode PCSetUp_JBUA(PC pc);
PetscErrorCode PCApply_JBUA(PC pc, Vec r, Vec z);
PetscErrorCode PCMatApply_JBUA(PC pc, Mat R, Mat Z);
PetscErrorCode PCApplyTranspose_JBUA(PC pc, Vec r, Vec z);
PetscErrorCode PCSetFromOptions_JBUA(PC pc, JBUAOptionItems PetscOptionsObject);
PetscErrorCode PCView_JBUA(PC pc, PetscViewer viewer);

/* setup.c: moves the sweeps to their kernel for the operator's direction. */
PetscErrorCode PCJBUAChooseKernel(PC pc);

/* coordinates.c: the rigid-body modes for Pmat, which the caller destroys; NULL unless the coordinates are of its nodes. */
PetscErrorCode PCSetCoordinates_JBUA(PC pc, PetscInt dimension, PetscInt count, PetscReal coordinates[]);
PetscErrorCode PCJBUACreateModes(PC pc, MatNullSpace *modes);
