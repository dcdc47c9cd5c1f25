/* The figures that the paper prints, in its order. They are shown beside ours, and take no part in any run but as its settings. */
#pragma once

#include "cli/commands/paper/paper.h"

#define TRACED_ROWS 11 /* iteration 1, and then every hundredth */

typedef struct {
  PetscInt  problem; /* from 0, within the table */
  PetscReal omega[2];
  PetscReal iterations[2];
} PrintedCount;

/* Tables 1 and 2: Jacobi-SR at each factor, then JBUA's two individuals. Table 3: their factors in the first, then the second experiment.
 */
extern const PetscReal printed_omega[2][2];
extern const PetscReal printed_traces[3][TRACED_ROWS][4];

/* Each list ends with a negative problem. */
extern const PrintedCount printed_table_4[];           /* JBUA */
extern const PrintedCount printed_table_5[];           /* Jacobi-SR */
extern const PrintedCount printed_table_6_classical[]; /* Jacobi-SR, Gauss-Seidel-SR */
extern const PrintedCount printed_table_6_hybrid[];    /* JBUA */
extern const PrintedCount printed_table_7[];           /* GSBUA, JBUA */
