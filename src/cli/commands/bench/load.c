/* From a problem's name to the system that every solver gets. */
#include "cli/commands/bench/bench.h"
#include "cli/problems/builtin/problem.h"
#include "cli/report/message.h"
#include "io/fault.h"

const char *const load_names[] = {"stored", "uniform", "random", "default", NULL};

/* A matrix from a file may be singular, so unless it brings its own b it gets one from its range. */
static PetscErrorCode SetLoad(const Bench *bench, Problem *problem, System *system)
{
  const bool stored = system->rhs != SYSTEM_RHS_ONES && system->rhs != SYSTEM_RHS_RANDOM;
  Fault      fault  = {0};

  PetscFunctionBegin;
  problem->load = bench->load;
  if (bench->load == LOAD_DEFAULT) problem->load = stored ? LOAD_STORED : ProblemIsBuiltIn(problem->name) ? LOAD_UNIFORM : LOAD_RANDOM;
  if (problem->load == LOAD_UNIFORM) PetscCall(VecSet(system->b, 1));
  else if (problem->load == LOAD_RANDOM) PetscCall(SystemDrawRhs(system));
  else if (!stored) {
    FaultSetFile(&fault, problem->name, NULL);
    FaultSet(&fault, 0, "no stored right-hand side: -load stored needs one; give -load uniform or -load random");
    PetscCall(SystemDestroy(system));
  }
  PetscCall(FaultRaise(bench->comm, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Build(const Bench *bench, Problem *problem, System *system)
{
  PetscFunctionBegin;
  PetscCall(SystemLoad(bench->comm, problem->name, NULL, bench->interchange, system));
  PetscCall(SystemKeepFirstRhs(system));
  PetscCall(NodesAttach(bench->comm, &bench->nodes, system, &problem->nodes));
  PetscCall(SetLoad(bench, problem, system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchLoad(const Bench *bench, Problem *problem, System *system)
{
  const PetscErrorCode code = Build(bench, problem, system);
  PetscBool            failed;

  PetscFunctionBegin;
  PetscCall(MessageShareError(bench->errors, code, &failed));
  if (failed) {
    PetscCall(PetscStrallocpy(MessageOfError(code), &problem->error));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  problem->moved_rows = system->moved_rows;
  PetscCall(SystemGetSize(system, &problem->rows, &problem->nonzeros));
  PetscCall(SymmetryFind(system->A, &problem->symmetry));
  PetscFunctionReturn(PETSC_SUCCESS);
}
