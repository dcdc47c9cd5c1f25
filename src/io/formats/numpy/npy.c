/* A .npy file: one dense array. */
#include "io/formats/numpy/array.h"

typedef struct {
  Array   array;
  Fault  *fault;
  int64_t done;
} Npy;

static bool IsNext(Stream *stream)
{
  return StreamShows(stream, 0, ARRAY_MAGIC, strlen(ARRAY_MAGIC));
}

static bool Open(void *state, Stream *stream, const Limits *limits, Header *header)
{
  Npy *npy = state;

  npy->fault = stream->fault;
  return ArrayRead(&npy->array, stream, limits) && ArrayOpenDense(&npy->array, limits, header, npy->fault);
}

static bool Read(void *state, Batch *batch)
{
  Npy *npy = state;

  return ArrayReadDense(&npy->array, &npy->done, batch, npy->fault);
}

static void Close(void *state)
{
  ArrayFree(&((Npy *)state)->array);
}

const FormatOps npy_format = {sizeof(Npy), false, IsNext, Open, Read, Close, NULL, NULL, NULL};
