/* From arguments to problems: a folder stands for the matrix files below it, in the order of their names. */
#include <dirent.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include "cli/commands/bench/bench.h"
#include "cli/problems/builtin/problem.h"

/* A matrix file may have any name, so it is the others that are listed: notes, pictures, and the vectors that come with a matrix. */
static int IsWanted(const struct dirent *entry)
{
  static const char *const others[] = {".*",     "README*",      "LICENSE*", "*.md",       "*.txt",       "*.[ct]sv",      "*.json",
                                       "*.log",  "*.info",       "*.png",    "*.svg",      "*_[bx].mtx*", "*_[bx].np[yz]", "*_[bx].rb",
                                       "*_rhs*", "*_coord.mtx*", "*.coords", "*.coords.*", "*.modes",     "*.modes.*"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(others); i++)
    if (!fnmatch(others[i], entry->d_name, 0)) return 0;
  return 1;
}

static PetscErrorCode AddName(PetscSegBuffer names, const char name[], int sizes[2])
{
  const size_t size = strlen(name) + 1;
  char        *end;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferGet(names, size, &end));
  PetscCall(PetscMemcpy(end, name, size));
  sizes[0] += 1, sizes[1] += (int)size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* sizes = {names, bytes}. A folder that cannot be listed is added as it is, to be reported when it is read. */
static PetscErrorCode AddPath(PetscSegBuffer names, const char path[], int sizes[2])
{
  struct dirent **entries;
  const int       count = ProblemIsBuiltIn(path) ? -1 : scandir(path, &entries, IsWanted, alphasort);

  PetscFunctionBegin;
  if (count < 0) PetscCall(AddName(names, path, sizes));
  for (int i = 0; i < count; i++) {
    char        child[PETSC_MAX_PATH_LEN];
    struct stat link, target;

    PetscCall(PetscSNPrintf(child, sizeof(child), "%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/", entries[i]->d_name));
    free(entries[i]);
    /* A link to a folder could lead in a circle, and a FIFO could wait for ever. */
    if (stat(child, &target) || S_ISREG(target.st_mode)) PetscCall(AddName(names, child, sizes));
    else if (!lstat(child, &link) && S_ISDIR(link.st_mode)) PetscCall(AddPath(names, child, sizes));
  }
  if (count >= 0) free((void *)entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchListProblems(Bench *bench, PetscInt count, const char *const arguments[])
{
  int            sizes[2] = {0, 0};
  PetscSegBuffer names;
  PetscMPIInt    rank;
  const char    *name;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(bench->comm, &rank));
  PetscCall(PetscSegBufferCreate(1, 4096, &names));
  for (PetscInt i = 0; i < count && rank == 0; i++) PetscCall(AddPath(names, arguments[i], sizes));
  PetscCallMPI(MPI_Bcast(sizes, 2, MPI_INT, 0, bench->comm));
  PetscCheck(sizes[0], bench->comm, PETSC_ERR_USER_INPUT, "%s: no matrix files in this folder", arguments[0]);
  PetscCall(PetscMalloc1(sizes[1], &bench->names));
  PetscCall(PetscSegBufferExtractTo(names, bench->names));
  PetscCall(PetscSegBufferDestroy(&names));
  PetscCallMPI(MPI_Bcast(bench->names, sizes[1], MPI_CHAR, 0, bench->comm));

  bench->nproblems = sizes[0];
  PetscCall(PetscCalloc1(bench->nproblems, &bench->problems));
  name = bench->names;
  for (PetscInt p = 0; p < bench->nproblems; p++, name += strlen(name) + 1) bench->problems[p].name = name;
  PetscFunctionReturn(PETSC_SUCCESS);
}
