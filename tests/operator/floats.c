/* A solve works under the host's floating-point traps, and leaves its settings as they were, also after an error. Ranks: 1 2 */
#define _GNU_SOURCE /* NOLINT: for feenableexcept() */
#include <fenv.h>
#include <float.h>
#include "support/cases.h"

static const int traps = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW;

static PetscErrorCode ExpectMode(const Case *c, int enabled, int rounding)
{
  volatile float tiny = FLT_MIN;

  CaseExpect(c, fegetexcept() == enabled && fegetround() == rounding, "The traps or the rounding mode have changed");
  CaseExpect(c, tiny / 2 > 0, "Denormal numbers are flushed");
  return PETSC_SUCCESS;
}

/* The host sets its traps through PETSc, or by itself. */
static PetscErrorCode Trapped(TestGrid grid, const char options[])
{
  for (int through_petsc = 0; through_petsc < 2; through_petsc++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, grid, "%s -through_petsc %d", options, through_petsc));
    (void)feclearexcept(FE_ALL_EXCEPT);
    if (through_petsc) PetscCall(PetscSetFPTrap(PETSC_FP_TRAP_ON));
    else (void)feenableexcept(traps);
    (void)fesetround(FE_TOWARDZERO);

    const int enabled = fegetexcept();

    PetscCall(CaseConverges(&c));
    PetscCall(ExpectMode(&c, enabled, FE_TOWARDZERO));
    PetscCall(PetscSetFPTrap(PETSC_FP_TRAP_OFF));
    (void)fesetenv(FE_DFL_ENV);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Refuse(PC pc, Vec r, Vec z)
{
  (void)r, (void)z;
  SETERRQ(PetscObjectComm((PetscObject)pc), PETSC_ERR_USER, "refused");
}

/* The coarse solver fails while the traps are off. */
static PetscErrorCode ErrorInCoarseSolver(void)
{
  KSP  solver;
  PC   pc;
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 24, .ny = 20}, COARSE));
  PetscCall(KSPJBUAGetCoarseKSP(c.ksp, &solver));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetApply(pc, Refuse));
  (void)feclearexcept(FE_ALL_EXCEPT);
  PetscCall(PetscSetFPTrap(PETSC_FP_TRAP_ON));

  const int enabled = fegetexcept();

  ExpectError(CaseSolve(&c), "refused");
  PetscCall(ExpectMode(&c, enabled, FE_TONEAREST));
  PetscCall(PetscSetFPTrap(PETSC_FP_TRAP_OFF));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(Trapped((TestGrid){.nx = 150, .ny = 120}, COARSE "-ksp_jbua_aggregate_size 3"));
  PetscCall(Trapped((TestGrid){.nx = 60, .ny = 50, .wind = 0.3}, ACCELERATE));
  PetscCall(Trapped((TestGrid){.nx = 12, .ny = 10, .shift = 0.5}, PACKED));
  return ErrorInCoarseSolver();
}
