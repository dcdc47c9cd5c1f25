/* The product with A D⁻¹, and the two fused halves of a generation of the paper's method. */
#include "kernel/packedimpl.h"

static void TryBlocks(const JBUAPacked *p, PetscBool at_halo, const PetscScalar r[], const double omega[2], PetscScalar q[],
                      double squares[2])
{
  for (int32_t b = 0; b < p->blocks; b++)
    if (p->halo.touches[b] == at_halo) p->vec_kernels->trial(p, b, (const double *)r, omega, (double *)q, squares);
}

/* q = A D⁻¹ r and this rank's part of ||r − omega[i] q||². The blocks away from the halo run while it is exchanged. */
static PetscErrorCode LocalTrial(Mat packed, Vec r, const double omega[2], Vec q, double squares[2])
{
  const PetscScalar *residual;
  PetscScalar       *product;
  JBUAPacked        *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  PetscAssert(p->kernels->size == sizeof(double) && !p->order, PETSC_COMM_SELF, PETSC_ERR_PLIB, "This packing serves sweeps only");
  PetscCall(VecGetArrayRead(r, &residual));
  PetscCall(VecGetArrayWrite(q, &product));
  squares[0] = squares[1] = 0;
  PetscCall(JBUAHaloSend(p, 1, residual));
  TryBlocks(p, PETSC_FALSE, residual, omega, product, squares);
  PetscCall(JBUAHaloReceive(p, 1, residual));
  TryBlocks(p, PETSC_TRUE, residual, omega, product, squares);
  PetscCall(VecRestoreArrayWrite(q, &product));
  PetscCall(VecRestoreArrayRead(r, &residual));
  PetscCall(PetscLogFlops(p->product_flops + 8.0 * p->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedMult(Mat packed, Vec r, Vec q)
{
  const double omega[2] = {0, 0};
  double       unused[2];

  PetscFunctionBegin;
  PetscCall(LocalTrial(packed, r, omega, q, unused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedTrial(Mat packed, Vec r, const PetscReal omega[2], Vec q, PetscReal norm[2])
{
  const double factors[2] = {omega[0], omega[1]};
  double       local[2], squares[2];

  PetscFunctionBegin;
  PetscCall(LocalTrial(packed, r, factors, q, local));
  PetscCallMPI(MPIU_Allreduce(local, squares, 2, MPI_DOUBLE, MPI_SUM, PetscObjectComm((PetscObject)packed)));
  for (int i = 0; i < 2; i++) norm[i] = (PetscReal)sqrt(squares[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedAdvance(Mat packed, PetscReal omega, Vec q, Vec x, Vec r)
{
  const PetscScalar *product;
  PetscScalar       *solution, *residual;
  JBUAPacked        *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(VecGetArrayRead(q, &product));
  PetscCall(VecGetArray(x, &solution));
  PetscCall(VecGetArray(r, &residual));
  p->vec_kernels->advance(p, omega, (const double *)product, (double *)solution, (double *)residual);
  PetscCall(VecRestoreArray(r, &residual));
  PetscCall(VecRestoreArray(x, &solution));
  PetscCall(VecRestoreArrayRead(q, &product));
  PetscCall(PetscLogFlops(5.0 * p->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
