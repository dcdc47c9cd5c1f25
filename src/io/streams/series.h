/* Files that the ranks of a program wrote side by side: NAME.00000, NAME.00001 and so on, perhaps with an extension such as .gz. */
#pragma once

#include "io/streams/stream.h"

/* The number in the name of the file that the stream comes from, or -1. */
int SeriesNumber(const Stream *stream);

/* The text of another file of that series, which faults then name. NULL if there is no such file, or after a fault. */
Stream *SeriesOpen(const Stream *stream, int number);

/* Faults name the stream's own file again. */
void SeriesClose(const Stream *stream, Stream *other);
