/* Bytes from all ranks into one output, in the order of the ranks and a buffer at a time. */
#pragma once

#include "io/streams/output.h"

/* The most bytes that one call may write. */
#define FUNNEL_RECORD 256

typedef struct {
  Output      output;
  MPI_Comm    comm;
  PetscMPIInt tag, rank, size;
  char       *buffer;
  size_t      used;
} Funnel;

/* Collective. FunnelClose() commits the output. */
PetscErrorCode FunnelOpen(MPI_Comm comm, const char path[], Funnel *funnel);
PetscErrorCode FunnelClose(Funnel *funnel);

PetscErrorCode FunnelWrite(Funnel *funnel, const void *bytes, size_t count);
PetscErrorCode FunnelPrintf(Funnel *funnel, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* Collective. Ends a section: all that the ranks wrote before it precedes all that they write after it. */
PetscErrorCode FunnelFlush(Funnel *funnel);
