/* A matrix in each of PETSc's formats: converted and timed when a peer could first use it, and kept only while one does. */
#include "cli/commands/bench/formats.h"
#include "base/random.h"

/* Beyond this PETSc has no unrolled kernels, and the zeros that fill the blocks could exhaust the memory. */
#define LARGEST_BLOCK 15

/* A product's time is the least of so many batches, each long enough for the clock. */
#define BATCHES       7
#define BATCH_ENTRIES 1e5

const char *const storage_names[] = {MATAIJ, MATSELL, MATBAIJ, MATSBAIJ, "best", NULL};

PetscErrorCode FormatsCreate(Mat A, Symmetry symmetry, Storage wanted, Formats *formats)
{
  PetscInt size;

  PetscFunctionBegin;
  PetscCall(MatGetBlockSize(A, &size));
  *formats = (Formats){.wanted = wanted, .matrices = {A}, .usable = STORAGE_BIT(STORAGE_AIJ) | STORAGE_BIT(STORAGE_SELL)};
  if (size > 1 && size <= LARGEST_BLOCK) formats->usable |= STORAGE_BIT(STORAGE_BAIJ);
  if (symmetry != SYMMETRY_NONE && size <= LARGEST_BLOCK) formats->usable |= STORAGE_BIT(STORAGE_SBAIJ);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the preconditioner can work with. Multigrid and the direct solvers need AIJ, or would convert to it on the clock. */
static PetscErrorCode GetSupported(PC pc, unsigned *supported)
{
  const char *type, *prefix, *inner = NULL;

  PetscFunctionBegin;
  PetscCall(PCGetType(pc, &type));
  if (!strcmp(type, PCBJACOBI)) {
    PetscCall(PCGetOptionsPrefix(pc, &prefix));
    PetscCall(PetscOptionsFindPair(NULL, prefix, "-sub_pc_type", &inner, NULL));
    type = inner ? inner : PCILU;
  }
  *supported = STORAGE_BIT(STORAGE_AIJ);
  if (!strcmp(type, PCJACOBI) || !strcmp(type, PCNONE)) *supported = ~0U;
  if (!strcmp(type, PCILU) || !strcmp(type, PCPBJACOBI)) *supported |= STORAGE_BIT(STORAGE_BAIJ);
  if (!strcmp(type, PCICC)) *supported |= STORAGE_BIT(STORAGE_SBAIJ);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* SBAIJ drops a triangle, and the test for symmetry is blind to small rows and takes Hermitian for symmetric. So compare row by row. */
static PetscErrorCode AreEqual(Mat A, Mat B, PetscBool *equal)
{
  PetscReal difference;
  Vec       x, y, z;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecDuplicate(y, &z));
  PetscCall(JBUAVecSetUniform(x, 0, 0, -1, 1));
  PetscCall(MatMult(A, x, y));
  PetscCall(MatMult(B, x, z));
  PetscCall(VecAXPY(z, -1, y));
  PetscCall(MatGetRowMaxAbs(A, y, NULL));
  PetscCall(VecReciprocal(y));
  PetscCall(VecPointwiseMult(z, z, y));
  PetscCall(VecNorm(z, NORM_INFINITY, &difference));
  *equal = difference <= 1e4 * PETSC_MACHINE_EPSILON ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a duplicate, for PETSc wants a flag of symmetry on the source, which must not reach the other solvers. */
static PetscErrorCode Convert(Formats *formats, Storage storage)
{
  PetscBool equal = PETSC_FALSE;
  Mat       source, *copy = &formats->matrices[storage];

  PetscFunctionBegin;
  formats->usable &= ~STORAGE_BIT(storage); /* after an error, too */
  PetscCall(MatDuplicate(formats->matrices[STORAGE_AIJ], MAT_COPY_VALUES, &source));
  if (storage == STORAGE_SBAIJ) PetscCall(MatSetOption(source, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(MatConvert(source, storage_names[storage], MAT_INITIAL_MATRIX, copy));
  PetscCall(MatDestroy(&source));
  PetscCall(AreEqual(formats->matrices[STORAGE_AIJ], *copy, &equal));
  if (equal) formats->usable |= STORAGE_BIT(storage);
  else PetscCall(MatDestroy(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same on every rank. */
static PetscErrorCode TimeProduct(Formats *formats, Storage storage)
{
  Mat      A     = formats->matrices[storage];
  MPI_Comm comm  = PetscObjectComm((PetscObject)A);
  double   least = INFINITY;
  MatInfo  info;
  Vec      x, y;
  int      products;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(formats->matrices[STORAGE_AIJ], MAT_GLOBAL_MAX, &info));
  products = 1 + (int)(BATCH_ENTRIES / (info.nz_used + BATCH_ENTRIES / 20));
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecSet(x, 1));
  for (int batch = 0; batch < BATCHES; batch++) {
    double seconds = -MPI_Wtime();

    for (int k = 0; k < products; k++) PetscCall(MatMult(A, x, y));
    seconds += MPI_Wtime();
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, comm));
    least = PetscMin(least, seconds);
  }
  formats->seconds[storage] = least / products;
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFastest(Formats *formats, unsigned candidates, Storage *fastest)
{
  PetscFunctionBegin;
  *fastest = STORAGE_AIJ;
  for (Storage s = STORAGE_SELL; s < STORAGE_BEST; s++) {
    if (!(candidates & formats->usable & STORAGE_BIT(s))) continue;
    if (formats->seconds[s] == 0) {
      PetscCall(Convert(formats, s));
      if (!formats->matrices[s]) continue;
      PetscCall(TimeProduct(formats, s));
      if (formats->seconds[STORAGE_AIJ] == 0) PetscCall(TimeProduct(formats, STORAGE_AIJ));
    }
    if (formats->seconds[s] < formats->seconds[*fastest]) *fastest = s;
    PetscCall(FormatsKeepOnly(formats, formats->kept | STORAGE_BIT(*fastest)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormatsChoose(Formats *formats, PC pc, Storage *storage)
{
  Storage  choice    = formats->wanted;
  unsigned supported = 0;

  PetscFunctionBegin;
  *storage = STORAGE_AIJ;
  PetscCall(GetSupported(pc, &supported));
  if (choice == STORAGE_BEST) PetscCall(FindFastest(formats, supported, &choice));
  if (!(supported & formats->usable & STORAGE_BIT(choice))) PetscFunctionReturn(PETSC_SUCCESS);
  if (!formats->matrices[choice]) PetscCall(Convert(formats, choice));
  if (formats->matrices[choice]) *storage = choice;
  formats->kept |= STORAGE_BIT(*storage);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormatsKeepOnly(Formats *formats, unsigned kept)
{
  PetscFunctionBegin;
  formats->kept &= kept;
  for (Storage s = STORAGE_SELL; s < STORAGE_BEST; s++)
    if (!(kept & STORAGE_BIT(s))) PetscCall(MatDestroy(&formats->matrices[s]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
