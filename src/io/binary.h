/* PETSc's binary format. MatLoad() needs a file that it can seek in, trusts the header, and fails on one rank only. */
#pragma once

#include "io/limits.h"
#include "io/stream.h"

typedef struct {
  Stream   *stream;
  Header    header;
  size_t    index_size, scalar_size; /* in the file */
  PetscInt *ends;                    /* of each row among the entries; NULL if the object is dense */
  bool      at_values;               /* the column indices are behind us */
  int64_t   done;                    /* column indices or values read */
  PetscInt  row;                     /* of the next one */
} Binary;

/* Whether the next bytes start any PETSc object, and whether a Vec. */
bool BinaryIsNext(Stream *stream);
bool BinaryVecIsNext(Stream *stream);

/* Reads the header of a Mat or a Vec. Call BinaryClose() afterwards, whatever the result. */
bool BinaryOpen(Binary *binary, Stream *stream, const Limits *limits);
void BinaryClose(Binary *binary);

/* The next entries. Those of a sparse matrix come twice: as positions, then as late values. */
bool BinaryRead(Binary *binary, Batch *batch);
