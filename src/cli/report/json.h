/* A JSON document on standard output, written as it goes by rank 0; on other ranks every call does nothing.
   Under -json, main() sends all of PETSc's printing (PetscPrintf(), monitors, views) to standard error.
   Write the document last, once nothing can fail: main() answers an error with a document of its own. */
#pragma once

#include "base/compat.h"

#define JSON_MAX_DEPTH 8

typedef struct {
  FILE     *file;                   /* NULL but on rank 0 */
  int       depth;                  /* how many objects and arrays are open */
  char      closer[JSON_MAX_DEPTH]; /* the bracket that ends each */
  PetscBool empty;                  /* the innermost one has no member yet */
} Json;

PetscErrorCode JsonRequested(PetscBool *requested);

/* The outermost object. */
PetscErrorCode JsonBegin(MPI_Comm comm, Json *json);
PetscErrorCode JsonEnd(Json *json);

/* key is NULL for the elements of an array. JsonClose() ends the innermost object or array. */
void JsonObject(Json *json, const char key[]);
void JsonArray(Json *json, const char key[]);
void JsonClose(Json *json);

/* A NULL string and a number that is not finite are null. Bytes that are not UTF-8 are read as Latin-1. Numbers read back bit for bit. */
void JsonNull(Json *json, const char key[]);
void JsonBool(Json *json, const char key[], PetscBool value);
void JsonInt(Json *json, const char key[], PetscInt64 value);
void JsonReal(Json *json, const char key[], double value);
void JsonReals(Json *json, const char key[], PetscInt n, const PetscReal values[]);
void JsonString(Json *json, const char key[], const char value[]);
