/* Notices that the matrices, their null spaces or the preconditioner have changed since the last solve. All that is remembered of them
   carries the revision that this decides.

   PETSc's states tell most changes, but not an edit of an inner block or of the host's own arrays, MatRetrieveValues(), or a new
   operation. So a probe also looks at every part of a matrix, and at a sample of its entries. */
#include <petsc/private/matimpl.h>
#include <petsc/private/pcimpl.h>
#include "operator/operator.h"
#include "base/random.h"

/* The sample is of runs of neighbouring entries, which share a cache line or two. A matrix within the largest sample is read whole. */
static const PetscInt fewest_runs = 16, most_runs = 64, entries_a_run = 8192, run_length = 8;

/* Each word has a multiplier of its own, so none waits for the last. The shift keeps two changes of sign from cancelling. */
static inline uint64_t SumWords(const void *words, size_t size, uint64_t seed)
{
  uint64_t sum = 0, word = 0;

  for (size_t k = 0; k + sizeof(word) <= size; k += sizeof(word)) {
    memcpy(&word, (const char *)words + k, sizeof(word));
    seed += 0x9e3779b97f4a7c16ULL;
    sum += (word ^ (word >> 32)) * (seed | 1);
  }
  return sum;
}

static void HashObject(const void *object, uint64_t *hash)
{
  const struct _p_PetscObject *header = object;
  uint64_t                     sum    = header ? (uint64_t)header->id : 0;

  for (const char *letter = header ? header->type_name : NULL; letter && *letter; letter++) sum = 131 * sum + (unsigned char)*letter;
  JBUAHashIn(hash, sum);
}

static void HashMatrix(Mat A, uint64_t *hash)
{
  const uint64_t words[] = {(uint64_t)((PetscObject)A)->state, (uint64_t)A->nonzerostate, (uintptr_t)A->ops->mult,
                            (uintptr_t)A->ops->multadd};

  HashObject(A, hash);
  JBUAHashIn(hash, SumWords(words, sizeof(words), *hash));
}

/* The arrays of BAIJ and SBAIJ have no call for reading alone. They are not handed back, which could count as a change. */
static PetscErrorCode FindValues(Mat A, PetscInt *entries, const PetscScalar *values[])
{
  PetscBool aij, baij, sbaij;
  MatInfo   info;

  PetscFunctionBegin;
  *entries = 0;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATSEQAIJ, &aij));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATSEQBAIJ, &baij));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATSEQSBAIJ, &sbaij));
  if (!aij && !baij && !sbaij) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetInfo(A, MAT_LOCAL, &info));
  *entries = (PetscInt)info.nz_used;
  if (aij) {
    const PetscScalar *lent;

    PetscCall(MatSeqAIJGetArrayRead(A, &lent));
    *values = lent;
    PetscCall(MatSeqAIJRestoreArrayRead(A, &lent));
  } else PetscCall((baij ? MatSeqBAIJGetArray : MatSeqSBAIJGetArray)(A, (PetscScalar **)values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One run from each equal part of the entries, at a place that follows no pattern of the matrix. */
static void SampleEntries(PetscInt entries, const PetscScalar values[], uint64_t *hash)
{
  const PetscInt runs = PetscClipInterval(entries / entries_a_run, fewest_runs, most_runs), stride = entries / runs;
  uint64_t       sum = (uint64_t)entries;

  if (entries <= most_runs * run_length) sum += SumWords(values, entries * sizeof(PetscScalar), *hash);
  else {
    for (PetscInt run = 0; run < runs; run++) {
      const uint64_t draw   = JBUAHash((uint64_t)run);
      const PetscInt offset = (PetscInt)(((draw >> 40) * (uint64_t)(stride - run_length)) >> 24);

      sum += SumWords(values + run * stride + offset, run_length * sizeof(PetscScalar), draw);
    }
  }
  JBUAHashIn(hash, sum);
}

/* A matrix on a device keeps its entries there. */
static PetscErrorCode Probe(Mat A, uint64_t *hash)
{
  const PetscScalar *values = NULL;
  PetscBool          parallel, baij, blocked, nested;
  PetscInt           entries, rows = 0, columns = 0;
  Mat                own = NULL, other = NULL, **nest = NULL;

  PetscFunctionBegin;
  if (!A) PetscFunctionReturn(PETSC_SUCCESS);
  HashMatrix(A, hash);
  if (!A->assembled || A->factortype) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindValues(A, &entries, &values));
  if (entries) {
    SampleEntries(entries, values, hash);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)A, MATMPIAIJ, &parallel));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIBAIJ, &baij));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &blocked, MATMPISBAIJ, MATMPISELL, ""));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATNEST, &nested));
  if (parallel) PetscCall(MatMPIAIJGetSeqAIJ(A, &own, &other, NULL));
  if (baij) PetscCall(MatMPIBAIJGetSeqBAIJ(A, &own, &other, NULL));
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

PetscErrorCode JBUATakeFingerprint(const JBUAOperator *op, JBUAFingerprint *fingerprint)
{
  PC pc = op->pc;

  PetscFunctionBegin;
  *fingerprint = (JBUAFingerprint){.set_up = (uint64_t)JBUASetUpState(pc)};
  HashObject(pc, &fingerprint->set_up);
  HashObject(pc->pmat, &fingerprint->set_up);
  fingerprint->announced = fingerprint->set_up;
  HashMatrix(pc->mat, &fingerprint->announced);
  HashObject(op->null_space, &fingerprint->announced);
  HashObject(op->transposed_null_space, &fingerprint->announced);
  HashObject(op->modes, &fingerprint->announced);
  PetscCall(HashPreconditioner(pc, &fingerprint->announced));
  if (!op->settings.probe) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Probe(pc->pmat, &fingerprint->inside_P));
  if (pc->mat != pc->pmat) PetscCall(Probe(pc->mat, &fingerprint->inside_A));
  JBUAHashIn(&fingerprint->inside_A, (uint64_t)pc->failedreason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpWhole(PC pc)
{
  PetscFunctionBegin;
  PetscCall(PCSetUp(pc));
  PetscCall(PCSetUpOnBlocks(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A PC's inner solvers, and the inverse diagonal that P keeps, hear of a change only through the states of P. Those are the host's. So the
   PC is set up for states that P will never reach, and then has to be set up again for its own. */
static PetscErrorCode FeignChange(PC pc)
{
  const PetscObjectState never = (PetscObjectState)1 << 60;
  PetscScalar           *values;
  PetscErrorCode         error;
  Mat                    block;

  PetscFunctionBegin;
  PetscCall(MatGetDiagonalBlock(pc->pmat, &block));

  PetscObjectState *const states[] = {&((PetscObject)pc->pmat)->state, &((PetscObject)block)->state}, hosts[] = {*states[0], *states[1]};

  PetscCall(MatSeqAIJGetArray(block, &values));
  PetscCall(MatSeqAIJRestoreArray(block, &values));
  for (int k = 0; k < 2; k++) *states[k] = hosts[k] + never;
  error = SetUpWhole(pc);
  for (int k = 0; k < 2; k++) *states[k] = hosts[k];
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Jacobi keeps nothing that a new set-up would miss. */
static PetscErrorCode Announce(const JBUAOperator *op)
{
  PC        pc = op->pc;
  PetscBool jacobi, aij;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJACOBI, &jacobi));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc->pmat, &aij, MATSEQAIJ, MATMPIAIJ, ""));
  if (!jacobi && aij) PetscCall(FeignChange(pc));
  JBUASetUpState(pc) = -1;
  PetscCall(PCSetUp(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindChanges(JBUAOperator *op, PetscBool *changed)
{
  enum {
    NOTHING,
    SOMETHING,
    BEHIND_THE_PC /* P has changed, and the PC does not know */
  };
  const JBUAFingerprint *last = &op->fingerprint;
  PC                     pc   = op->pc;
  JBUAFingerprint        now;
  PetscMPIInt            ranks;
  int                    change = pc->setupcalled ? NOTHING : SOMETHING;

  PetscFunctionBegin;
  PetscCall(PCSetUp(pc)); /* PETSc leaves this to PCApply() when values change in place */
  PetscCall(JBUATakeFingerprint(op, &now));
  if (now.announced != last->announced || now.inside_A != last->inside_A) change = SOMETHING;
  if (now.inside_P != last->inside_P) change = now.set_up == last->set_up ? BEHIND_THE_PC : SOMETHING;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
  if (op->settings.probe && ranks > 1) {
    PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &change, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)pc)));
    op->counts->reductions++;
  }
  if (change == BEHIND_THE_PC && !pc->reusepreconditioner && op->facts.intact_P) PetscCall(Announce(op));
  *changed = (PetscBool)(change != NOTHING);
  if (*changed) PetscCall(PCSetUpOnBlocks(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
