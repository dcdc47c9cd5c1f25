/* A matrix with a symmetry, of which a text file stores one triangle. */
#pragma once

#include "io/entries.h"

typedef struct {
  Mirroring symmetry;
  int64_t   first_line[2]; /* of an entry below the diagonal, and above it, or 0 */
} Mirror;

/* False if the header has a symmetry and is not square. */
bool MirrorCheckShape(const Header *header, Fault *fault);

/* Adds the entry and its mirror image to the batch, which has room for both. False if the symmetry rules the entry out. */
bool MirrorAdd(Mirror *mirror, const Entry *entry, int64_t line, Batch *batch, Fault *fault);
