/* Matrices for the solver's tests. Each is AIJ, carries no symmetry flag, and is the same on any number of ranks. */
#pragma once

#include "support/test.h"

#define Length(array) ((PetscInt)PETSC_STATIC_ARRAY_LENGTH(array))

/* Diffusion with variable coefficients. A size of 0 counts as 1. */
typedef struct {
  PetscInt    nx, ny, nz;
  PetscScalar shift;    /* added to the diagonal, which is about 3 for each dimension */
  PetscReal   wind;     /* central convection along x: nonsymmetric */
  PetscReal   stretch;  /* the conductance along y is so many times larger; 0 counts as 1 */
  PetscReal   contrast; /* and likewise in the islands of a chequerboard of 9 cells */
  PetscReal   twist;    /* a Hermitian phase on each edge; complex builds only */
  PetscBool   neumann;  /* singular, with the constants as its null space */
  PetscInt    scatter;  /* rows are shuffled within runs of so many; 0 for none */
  PetscBool   hollow;   /* the first of several ranks has no rows */
  PetscBool   serial;   /* a whole copy on each rank */
} TestGrid;

/* Entries in (−1, 1) at random places. */
typedef struct {
  PetscInt  n, per_row, reach; /* at most so many entries a row, so far from the diagonal */
  PetscInt  long_every;        /* one row in so many has 60 entries; 0 for none */
  PetscReal dominance;         /* a diagonal entry is 0.1 plus this times its row's other magnitudes */
  PetscBool symmetric, hollow, serial;
  uint64_t  seed;
} TestPattern;

PetscErrorCode TestGridMatrix(TestGrid grid, Mat *A);
PetscErrorCode TestRandomMatrix(TestPattern pattern, Mat *A);

/* A lattice of bars with diagonals in 2-D, or with nz > 1 in 3-D, on springs at x = 0. It has its block size, and its rigid-body modes
   for a near-null space. */
PetscErrorCode TestTrussMatrix(PetscInt nx, PetscInt ny, PetscInt nz, Mat *A);

/* Each entry of A becomes a dense block of noise, and the diagonal dominant. A few rows lack an entry. No block size is set. */
PetscErrorCode TestExpandToNodes(Mat *A, PetscInt size);

/* A copy of A in that format and with that block size, whose nodes no two ranks share. SBAIJ takes the upper triangle. */
PetscErrorCode TestConvert(Mat A, MatType type, PetscInt block, Mat *copy);

PetscErrorCode TestDiagonalMatrix(PetscInt n, PetscScalar value, Mat *A);

/* From n² values, row by row. Zeros are not stored. */
PetscErrorCode TestDenseMatrix(PetscInt n, const PetscReal values[], Mat *A);

/* Sets one entry, stored before or not. */
PetscErrorCode TestSetEntry(Mat A, PetscInt row, PetscInt column, PetscScalar value);

/* Multiplies each row by 10^u for a u in (−rows, rows), and each column likewise. Equal arguments keep symmetry. */
PetscErrorCode TestScaleWildly(Mat A, PetscReal rows, PetscReal columns);

/* Assembles a matrix whose entries have been set, or that has been edited. */
PetscErrorCode TestAssemble(Mat A);

/* Entries in (−1, 1). */
PetscErrorCode TestNoise(Vec v, uint64_t seed);

/* ||u − v|| / ||v||, or ||u|| if v is zero. */
PetscErrorCode TestDistance(Vec u, Vec v, PetscReal *distance);

/* The path of a file in ../shared. Skips the test without it. */
PetscErrorCode TestFindShared(const char subfolder[], const char name[], const char suffix[], char path[PETSC_MAX_PATH_LEN]);

/* A matrix of ../shared by its name, with rows interchanged where its diagonal has zeros. Skips the test without that folder. */
PetscErrorCode TestSharedMatrix(const char name[], Mat *A);

/* Calls visit for each matrix of ../shared, with its optimal factor from the index: 0 if none converges, −1 if that is not known. */
PetscErrorCode TestEachSharedMatrix(PetscErrorCode (*visit)(const char name[], PetscBool symmetric, PetscReal omega, void *ctx), void *ctx);
