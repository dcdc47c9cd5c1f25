/* The linear system that a command works on, from files or from a built-in problem. */
#pragma once

#include "io/columns.h"
#include "io/fault.h"

typedef struct InputFacts InputFacts;

typedef enum {
  SYSTEM_RHS_ONES,    /* b = A 1, so the solution is all ones */
  SYSTEM_RHS_FILE,    /* the file that the user named */
  SYSTEM_RHS_ARCHIVE, /* NAME_b.mtx, beside the matrix in its archive */
  SYSTEM_RHS_BINARY,  /* stored in the matrix's own file */
  SYSTEM_RHS_RANDOM   /* b = A x for a seeded random x, since A 1 is zero but for rounding */
} SystemRhs;

/* For each of those, its value in JSON and its words in text. */
extern const char *const system_rhs_keys[], *const system_rhs_words[];

/* What to do about zeros on the diagonal. */
typedef enum {
  INTERCHANGE_NEVER,
  INTERCHANGE_IF_IT_HELPS, /* not for a Hermitian matrix, a saddle point, or one that keeps a zero in any order */
  INTERCHANGE_ALWAYS       /* the last of those is bad input */
} Interchange;

/* -interchange overrides the command's choice. */
PetscErrorCode InterchangeFromOptions(Interchange *interchange);

/* Interchanging rows reorders the equations and not the unknowns: x and ||b - Ax|| are those of the original system. */
typedef struct {
  char      name[PETSC_MAX_PATH_LEN]; /* the matrix as the user named it */
  Mat       A;                        /* square AIJ */
  Vec       b;                        /* the first right-hand side */
  Mat       B;                        /* all of them, or NULL if there is only one */
  SystemRhs rhs;
  PetscBool constant;       /* a built-in grid with constant coefficients */
  PetscInt  block_size;     /* as the matrix's own file gives it, or 0 */
  PetscInt  zero_diagonals; /* of the original matrix */
  PetscInt  moved_rows;     /* 0 unless rows were interchanged */
} System;

/* matrix is a file, "-" or a built-in problem; rhs is a file, "-" or NULL.
   Bad input raises the same error on every rank and leaves nothing to destroy. */
PetscErrorCode SystemLoad(MPI_Comm comm, const char matrix[], const char rhs[], Interchange interchange, System *system);
PetscErrorCode SystemDestroy(System *system);
PetscErrorCode SystemGetSize(const System *system, PetscInt *rows, PetscInt64 *nonzeros);

/* b ← A x for a seeded random x in (−1, 1), which is in the range of any A. */
PetscErrorCode SystemDrawRhs(System *system);

/* For a command that has no use for B: drops it, with a warning. */
PetscErrorCode SystemKeepFirstRhs(System *system);

/* The matrix alone, of any shape and with its rows as they are. *B is the right-hand sides stored with it, or NULL; B may be NULL.
   facts is what the file said of itself: FORMAT_NONE for a built-in problem. */
PetscErrorCode SystemLoadMatrix(MPI_Comm comm, const char matrix[], Mat *A, Mat *B, InputFacts *facts);

/* A copy of v in the layout of A's rows, which need not be the default. */
PetscErrorCode SystemAdoptVec(Mat A, Vec v, Vec *copy);

/* So many vectors in that layout from a file; what is their name in messages. A refusal is left in the fault, on every rank. */
PetscErrorCode SystemReadColumns(Mat A, const char path[], const char what[], PetscInt count, Columns *columns, Fault *fault);
