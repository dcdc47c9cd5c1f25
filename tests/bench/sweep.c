/* The time of a single-precision sweep, and the rate at which it takes in its data. With -bandwidth, the rates of a plain read. */
#include "bench/measure.h"
#include "kernel/packedimpl.h"
#include "kernel/vectors/pages.h"

enum {
  SWEEPS = 33
};

/* A dot product of the two halves of an array of this size, in GB/s. */
static PetscErrorCode Bandwidth(size_t bytes, double *rate)
{
  const PetscInt half = (PetscInt)(bytes / 2 / sizeof(double)), passes = (PetscInt)(((size_t)4 << 30) / bytes);
  PetscReal      seconds[ROUNDS];
  JBUAPages      pages;
  double         sum = 0;

  PetscCall(JBUAPagesAllocate(PetscMax(bytes, JBUA_HUGE_PAGE), &pages));
  memset(pages.memory, 0x3f, bytes);
  for (int round = 0; round < ROUNDS; round++) {
    seconds[round] = -MPI_Wtime();
    for (PetscInt pass = 0; pass < passes; pass++)
      sum += JBUAVecKernelsFor(KSP_JBUA_SIMD_AUTO)->dot(half, pages.memory, (double *)pages.memory + half);
    seconds[round] += MPI_Wtime();
  }
  Expect(sum > 0, "The array was not read");
  *rate = (double)bytes * passes / Median(seconds) / 1e9;
  return JBUAPagesFree(pages);
}

static PetscErrorCode PrintBandwidths(void)
{
  double rates[3];

  PetscCall(Bandwidth((size_t)512 << 10, rates));
  PetscCall(Bandwidth((size_t)8 << 20, rates + 1));
  PetscCall(Bandwidth((size_t)1 << 30, rates + 2));
  return PetscPrintf(PETSC_COMM_WORLD, "One core reads 512 KiB at %.0f GB/s, 8 MiB at %.0f GB/s and 1 GiB at %.0f GB/s.\n", rates[0],
                     rates[1], rates[2]);
}

PetscErrorCode Test(void)
{
  PetscReal   seconds[ROUNDS], products[ROUNDS], sweep;
  JBUASweep   sweeps[SWEEPS];
  PetscBool   bandwidth;
  Problem     problem;
  JBUAPacked *p;
  Mat         packed;
  Vec         dinv;

  PetscCall(PetscOptionsHasName(NULL, NULL, "-bandwidth", &bandwidth));
  if (bandwidth) return PrintBandwidths();
  PetscCall(ProblemFromOptions(&problem));
  PetscCall(VecDuplicate(problem.x, &dinv));
  PetscCall(MatGetDiagonal(problem.A, dinv));
  PetscCall(VecReciprocal(dinv));
  PetscCall(JBUAPackedCreate(problem.A, (JBUAScaling){dinv, 1, NULL},
                             (JBUAPackedFormat){KSP_JBUA_SIMD_AUTO, PETSC_TRUE, JBUA_ORDER_IF_SCATTERED, PETSC_TRUE}, &packed));
  for (int k = 0; k < SWEEPS; k++) sweeps[k] = (JBUASweep){0.9, k ? 0.3 : 0};
  for (int round = 0; round < ROUNDS; round++) {
    products[round] = -MPI_Wtime();
    PetscCall(MatMult(problem.A, problem.b, problem.x));
    products[round] += MPI_Wtime();
    seconds[round] = -MPI_Wtime();
    PetscCall(JBUAPackedSweeps(packed, SWEEPS, sweeps, 1, problem.b, PETSC_TRUE, problem.x));
    seconds[round] += MPI_Wtime();
  }
  sweep = Median(seconds) / (SWEEPS - 1); /* the first, from zero, has no product */
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %.2f | %.2f | %.2f | %.0f |\n", problem.name, 1e3 * Median(products), 1e3 * sweep,
                        1e9 * sweep / p->rows, (double)p->arena.used / sweep / 1e9));
  PetscCall(MatDestroy(&packed));
  PetscCall(VecDestroy(&dinv));
  return ProblemDestroy(&problem);
}
