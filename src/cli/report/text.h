/* Names and numbers as the reports write them. */
#pragma once

#include <stdio.h>

/* The length in bytes of the UTF-8 character that text starts with, or 0 if it is none. */
size_t TextCharacterLength(const char text[]);

/* Replaces control characters by spaces, so that text is one line and cannot steer a terminal. */
void TextMakePrintable(char text[]);

/* With the fewest digits that read back as value. */
void TextWriteNumber(FILE *file, double value);

/* The fewest insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
int TextEditDistance(const char from[], const char to[]);
