/* Why a file is refused. Usually one rank alone finds out, so the reason is kept until all have cleaned up and can raise it together. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include "base/compat.h"

typedef struct {
  char file[1024]; /* what the message is about */
  char text[2000]; /* empty while all is well; PETSc cuts messages at 2048 bytes */
} Fault;

static inline bool FaultFound(const Fault *fault)
{
  return fault->text[0] != '\0';
}

/* Names the file, and the member of an archive unless that is NULL. */
void FaultSetFile(Fault *fault, const char path[], const char member[]);

/* Records "FILE, line LINE: message", without the line if it is 0. The first fault stands. Returns false. */
bool FaultSet(Fault *fault, int64_t line, const char format[], ...) __attribute__((format(printf, 3, 4), cold));

/* Collective. Gives every rank the fault of the lowest rank that has one. */
PetscErrorCode FaultShare(MPI_Comm comm, Fault *fault);

/* Collective. Raises an error on every rank if any has a fault. */
PetscErrorCode FaultRaise(MPI_Comm comm, Fault *fault);
