/* Rank 0 writes its own bytes, then those of each rank in turn. Sends are synchronous, so nothing piles up at rank 0. */
#include <stdarg.h>
#include "io/streams/funnel.h"

#define FUNNEL_CAPACITY (256 << 10)

PetscErrorCode FunnelOpen(MPI_Comm comm, const char path[], Funnel *funnel)
{
  PetscFunctionBegin;
  PetscCall(OutputOpen(comm, path, &funnel->output));
  PetscCall(PetscCommDuplicate(comm, &funnel->comm, &funnel->tag));
  PetscCallMPI(MPI_Comm_rank(comm, &funnel->rank));
  PetscCallMPI(MPI_Comm_size(comm, &funnel->size));
  PetscCall(PetscMalloc1(FUNNEL_CAPACITY + FUNNEL_RECORD, &funnel->buffer));
  funnel->used = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunnelClose(Funnel *funnel)
{
  PetscFunctionBegin;
  PetscCall(FunnelFlush(funnel));
  PetscCall(PetscFree(funnel->buffer));
  PetscCall(PetscCommDestroy(&funnel->comm));
  PetscCall(OutputCommit(&funnel->output));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Empty(Funnel *funnel)
{
  PetscFunctionBegin;
  if (funnel->rank == 0) (void)fwrite(funnel->buffer, 1, funnel->used, funnel->output.file);
  else PetscCallMPI(MPI_Ssend(funnel->buffer, (PetscMPIInt)funnel->used, MPI_BYTE, 0, funnel->tag, funnel->comm));
  funnel->used = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunnelWrite(Funnel *funnel, const void *bytes, size_t count)
{
  PetscFunctionBeginHot;
  memcpy(funnel->buffer + funnel->used, bytes, count);
  funnel->used += count;
  if (funnel->used >= FUNNEL_CAPACITY) PetscCall(Empty(funnel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunnelPrintf(Funnel *funnel, const char format[], ...)
{
  char    record[FUNNEL_RECORD];
  va_list arguments;
  int     length;

  PetscFunctionBeginHot;
  va_start(arguments, format);
  length = vsnprintf(record, sizeof(record), format, arguments); /* NOLINT(clang-analyzer-valist.Uninitialized): va_start is above */
  va_end(arguments);
  PetscCheck(length >= 0 && length < FUNNEL_RECORD, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Record of %d bytes", length);
  PetscCall(FunnelWrite(funnel, record, (size_t)length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A buffer that is not full is a rank's last. */
PetscErrorCode FunnelFlush(Funnel *funnel)
{
  PetscFunctionBegin;
  PetscCall(Empty(funnel));
  for (PetscMPIInt source = 1, count; funnel->rank == 0 && source < funnel->size; source += count < FUNNEL_CAPACITY) {
    MPI_Status status;

    PetscCallMPI(MPI_Recv(funnel->buffer, FUNNEL_CAPACITY + FUNNEL_RECORD, MPI_BYTE, source, funnel->tag, funnel->comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_BYTE, &count));
    funnel->used = (size_t)count;
    PetscCall(Empty(funnel));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
