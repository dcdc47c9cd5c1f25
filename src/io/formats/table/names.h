/* A line above a table, taken as the names of its columns. */
#pragma once

#include "io/formats/scanner.h"

/* Later names are counted, and say nothing. */
#define MAX_NAMES 64

typedef enum {
  ROLE_UNKNOWN,
  ROLE_EMPTY, /* no name, as pandas heads its index */
  ROLE_VALUE,
  ROLE_IMAGINARY,
  ROLE_INDEX, /* such as node or id */
  ROLE_ROW,
  ROLE_COLUMN
} Role;

typedef struct {
  Role role;
  bool weak; /* it could mean something else, as i could a current, so it is followed only where the numbers bear it out */
} Name;

typedef struct {
  int64_t line;
  char    separator;     /* a blank stands for any run of blanks and separators */
  int     count, filled; /* fields up to the last that is not empty, and those that are not */
  int     numbers;       /* fields that are numbers, */
  int     final_numbers; /* and how many of them end the line */
  bool    counting;      /* they are 0, 1, 2 and so on, or 1, 2, 3 */
  bool    placeholder;   /* the first field stands for a missing number, as n/a does */
  bool    quoted;        /* the first field is */
  bool    serial;        /* a name ends in a digit, as value2 does */
  bool    prose;         /* a field is a word such as "and" */
  Name    names[MAX_NAMES];
} Names;

static inline bool RoleIsIndex(Role role)
{
  return role == ROLE_INDEX || role == ROLE_ROW || role == ROLE_COLUMN;
}

static inline bool NameSaysValues(Name name)
{
  return name.role == ROLE_VALUE && !name.weak;
}

/* The semicolon, tab or comma between the fields of the text up to the line's end, or else a blank. */
char NamesFindSeparator(const char text[]);

Names NamesSplit(const char text[], char separator, int64_t line);

/* The last field with that role, or -1. */
int  NamesFind(const Names *names, Role role);
bool NamesHaveIndex(const Names *names);

/* vocabulary.c: what the text from begin to end says of its column, and whether it is one of the other kinds of word. */
Name NameOf(const char *begin, const char *end);
bool NameIsPlaceholder(const char *begin, const char *end);
bool NameIsProse(const char *begin, const char *end);

/* Whether #N/A, #DIV/0! or the like starts at c. It would pass for a comment. */
bool IsSpreadsheetError(const char c[]);
