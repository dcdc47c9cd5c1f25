/* Notices that the matrices or the preconditioner have changed since the last solve.

   PETSc's states tell most changes, but not an edit of an inner block or of the host's own arrays, MatRetrieveValues(), or a new
   operation. So a probe also looks at every part of a matrix, and at a sample of its entries. */
#include <petsc/private/matimpl.h>
#include <petsc/private/pcimpl.h>
#include "system/system.h"
#include "base/random.h"
#include "kernel/csr.h"

/* The sample is up to so many runs of neighbouring entries, which share a cache line or two. Fewer entries are all read. */
static const PetscInt sample_runs = 64, run_length = 8;

static void HashBytes(const void *bytes, size_t size, uint64_t *hash)
{
  uint64_t sum = 0;

  for (size_t k = 0; k < size; k += sizeof(sum)) {
    uint64_t word = 0;

    memcpy(&word, (const char *)bytes + k, PetscMin(sizeof(word), size - k));
    sum = (sum ^ (sum >> 32) ^ word) * 0x9e3779b97f4a7c15ULL; /* the shift keeps two changes of sign from cancelling */
  }
  JBUAHashIn(hash, sum);
}

static void HashObject(const void *object, uint64_t *hash)
{
  const struct _p_PetscObject *header = object;

  JBUAHashIn(hash, header ? (uint64_t)header->id : 0);
  if (header && header->type_name) HashBytes(header->type_name, strlen(header->type_name), hash);
}

static void HashMatrix(Mat A, uint64_t *hash)
{
  const uint64_t words[] = {(uint64_t)((PetscObject)A)->state, (uint64_t)A->nonzerostate, (uintptr_t)A->ops->mult,
                            (uintptr_t)A->ops->multadd};

  HashObject(A, hash);
  HashBytes(words, sizeof(words), hash);
}

/* One run from each equal part of the entries, at a place that follows no pattern of the matrix. */
static PetscErrorCode SampleEntries(Mat A, uint64_t *hash)
{
  const PetscInt *ghost_columns;
  JBUACsr         own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other, &ghost_columns));

  const PetscInt entries = own.start[own.rows], stride = entries / sample_runs;

  JBUAHashIn(hash, (uint64_t)entries);
  if (stride <= run_length) HashBytes(own.value, entries * sizeof(PetscScalar), hash);
  for (PetscInt run = 0; run < sample_runs && stride > run_length; run++)
    HashBytes(own.value + run * stride + JBUAHash(run) % (stride - run_length + 1), run_length * sizeof(PetscScalar), hash);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix on a device keeps its entries there. */
static PetscErrorCode Probe(Mat A, uint64_t *hash)
{
  PetscBool sequential, parallel, blocked, nested;
  PetscInt  rows = 0, columns = 0;
  Mat       own = NULL, other = NULL, **nest = NULL;

  PetscFunctionBegin;
  if (!A) PetscFunctionReturn(PETSC_SUCCESS);
  HashMatrix(A, hash);
  if (!A->assembled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATSEQAIJ, &sequential));
  if (sequential) {
    PetscCall(SampleEntries(A, hash));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)A, MATMPIAIJ, &parallel));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &blocked, MATMPIBAIJ, MATMPISBAIJ, MATMPISELL, ""));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATNEST, &nested));
  if (parallel) PetscCall(MatMPIAIJGetSeqAIJ(A, &own, &other, NULL));
  if (blocked) PetscCall(MatGetDiagonalBlock(A, &own));
  if (nested) PetscCall(MatNestGetSubMats(A, &rows, &columns, &nest));
  PetscCall(Probe(own, hash));
  PetscCall(Probe(other, hash));
  for (PetscInt k = 0; k < rows * columns; k++) PetscCall(Probe(nest[k / columns][k % columns], hash));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PCJACOBI takes a new kind of scaling without a new set-up. */
static PetscErrorCode HashPreconditioner(PC pc, uint64_t *hash)
{
  PCJacobiType type;
  PetscBool    jacobi, absolute, fixed;

  PetscFunctionBegin;
  JBUAHashIn(hash, (uintptr_t)pc->ops->apply);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJACOBI, &jacobi));
  if (!jacobi) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCJacobiGetType(pc, &type));
  PetscCall(PCJacobiGetUseAbs(pc, &absolute));
  PetscCall(PCJacobiGetFixDiagonal(pc, &fixed));
  JBUAHashIn(hash, 4 * (uint64_t)type + 2 * (uint64_t)absolute + (uint64_t)fixed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATakeFingerprint(const JBUASystem *system, JBUAFingerprint *fingerprint)
{
  PC pc = system->ksp->pc;

  PetscFunctionBegin;
  *fingerprint = (JBUAFingerprint){.set_up = (uint64_t)pc->matstate};
  HashObject(pc, &fingerprint->set_up);
  HashObject(pc->pmat, &fingerprint->set_up);
  fingerprint->announced = fingerprint->set_up;
  HashMatrix(pc->mat, &fingerprint->announced);
  HashObject(pc->mat->nullsp, &fingerprint->announced);
  PetscCall(HashPreconditioner(pc, &fingerprint->announced));
  if (!system->settings->probe) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Probe(pc->pmat, &fingerprint->inside_P));
  if (pc->mat != pc->pmat) PetscCall(Probe(pc->mat, &fingerprint->inside_A));
  JBUAHashIn(&fingerprint->inside_A, (uint64_t)pc->failedreason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Jacobi needs only a new set-up. Other PCs keep more, in inner solvers and in P itself, and hear of a change only through its states. */
static PetscErrorCode Announce(PC pc)
{
  PetscScalar *values;
  PetscBool    jacobi, aij;
  Mat          block;

  PetscFunctionBegin;
  pc->matstate = -1;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJACOBI, &jacobi));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc->pmat, &aij, MATSEQAIJ, MATMPIAIJ, ""));
  if (!jacobi && aij) {
    PetscCall(MatGetDiagonalBlock(pc->pmat, &block));
    PetscCall(MatSeqAIJGetArray(block, &values));
    PetscCall(MatSeqAIJRestoreArray(block, &values));
    PetscCall(PetscObjectStateIncrease((PetscObject)pc->pmat));
  }
  PetscCall(PCSetUp(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindChanges(JBUASystem *system, PetscBool *changed)
{
  enum {
    NOTHING,
    SOMETHING,
    BEHIND_THE_PC /* P has changed, and the PC does not know */
  };
  const JBUAFingerprint *last = &system->fingerprint;
  PC                     pc   = system->ksp->pc;
  JBUAFingerprint        now;
  PetscMPIInt            ranks;
  int                    change = pc->setupcalled ? NOTHING : SOMETHING;

  PetscFunctionBegin;
  PetscCall(PCSetUp(pc)); /* PETSc leaves this to PCApply() when values change in place */
  PetscCall(JBUATakeFingerprint(system, &now));
  if (now.announced != last->announced || now.inside_A != last->inside_A) change = SOMETHING;
  if (now.inside_P != last->inside_P) change = now.set_up == last->set_up ? BEHIND_THE_PC : SOMETHING;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
  if (system->settings->probe && ranks > 1) {
    PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &change, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)pc)));
    system->reductions++;
  }
  if (change == BEHIND_THE_PC && !pc->reusepreconditioner) PetscCall(Announce(pc));
  *changed = (PetscBool)(change != NOTHING);
  if (*changed) PetscCall(PCSetUpOnBlocks(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
