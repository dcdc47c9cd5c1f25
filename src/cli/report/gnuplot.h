/* Running gnuplot. The calls are collective, and fail with the same error on every rank. */
#pragma once

#include "base/compat.h"

typedef struct {
  const char *script; /* from share/plot */
  int         width, height;
  const char *heading;
  void (*write)(FILE *file, const void *data); /* defines the script's variables and data blocks; runs on rank 0 */
  const void *data;
} GnuplotPicture;

PetscErrorCode GnuplotCheck(MPI_Comm comm, const char path[]);
PetscErrorCode GnuplotDraw(MPI_Comm comm, const char path[], const GnuplotPicture *picture);

/* The statement "name = value". A number that is not finite is NaN. */
void GnuplotSetNumber(FILE *file, const char name[], double value);
void GnuplotSetInt(FILE *file, const char name[], PetscInt value);

/* The array "names", whose strings stay text whatever they hold. */
void GnuplotSetNames(FILE *file, PetscInt count, const char *const names[]);

/* A blank and a number, for a row of a data block. */
void GnuplotWriteNumber(FILE *file, double value);
