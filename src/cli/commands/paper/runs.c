/* Ten runs of one method on one problem, through the plugin's public interface. */
#include "cli/commands/paper/paper.h"
#include "base/random.h"

#define SPREAD     30
#define DIVERGENCE 1e30 /* times ‖b‖: far beyond any transient growth */

static PetscBool IsClassical(Method method)
{
  return method.kind == METHOD_JACOBI_SR || method.kind == METHOD_GAUSS_SEIDEL_SR ? PETSC_TRUE : PETSC_FALSE;
}

/* A classical method is a population of twins whose factors do not adapt. */
static PetscErrorCode CreateSolver(const Problem *problem, Method method, PetscInt limit, KSP *ksp)
{
  const PetscBool classical = IsClassical(method);
  const PetscBool seidel    = method.kind == METHOD_GAUSS_SEIDEL_SR || method.kind == METHOD_GSBUA ? PETSC_TRUE : PETSC_FALSE;
  const PetscReal omega[2]  = {method.omega[0], method.omega[classical ? 0 : 1]};
  PetscBool       safeguard = PETSC_TRUE;
  PC              pc;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-ksp_jbua_safeguard", &safeguard, NULL));
  PetscCall(KSPCreate(PETSC_COMM_SELF, ksp));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(*ksp, KSPJBUA));
  PetscCall(KSPSetOperators(*ksp, problem->A, problem->A));
  PetscCall(KSPSetTolerances(*ksp, 0, problem->threshold, DIVERGENCE, limit));
  PetscCall(KSPSetNormType(*ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetInitialGuessNonzero(*ksp, classical));
  PetscCall(KSPJBUASetOmega(*ksp, 2, omega));
  PetscCall(KSPJBUASetSpread(*ksp, classical ? 0 : SPREAD));
  PetscCall(KSPJBUASetMutation(*ksp, seidel ? KSP_JBUA_MUTATION_GAUSS_SEIDEL : KSP_JBUA_MUTATION_JACOBI));
  PetscCall(KSPJBUASetAdaptation(*ksp, classical ? KSP_JBUA_ADAPTATION_NONE : KSP_JBUA_ADAPTATION_UNIFORM));
  PetscCall(KSPJBUASetSafeguard(*ksp, classical ? PETSC_FALSE : safeguard));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddToTrace(KSP ksp, PetscInt iteration, PetscReal residual, void *ctx)
{
  Trace           *trace = ctx;
  const PetscReal *fitness, *omega;
  PetscInt         size;

  PetscFunctionBegin;
  (void)residual;
  PetscCall(KSPJBUAGetFitness(ksp, &size, &fitness));
  PetscCall(KSPJBUAGetEvolvedOmega(ksp, &size, &omega));
  for (PetscInt i = 0; i < 2 && iteration <= PAPER_TRACED; i++) {
    trace->fitness[i][iteration] += fitness[i] / PAPER_RUNS;
    trace->omega[i][iteration] += omega[i] / PAPER_RUNS;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunOnce(KSP ksp, const Problem *problem, PetscInt run, Trace *trace, KSPConvergedReason *reason, PetscInt *iterations)
{
  Vec x;

  PetscFunctionBegin;
  PetscCall(KSPJBUASetSeed(ksp, run));
  PetscCall(VecDuplicate(problem->b, &x));
  PetscCall(JBUAVecSetUniform(x, (uint64_t)run, 0, -SPREAD, SPREAD));
  if (trace) PetscCall(KSPMonitorSet(ksp, AddToTrace, trace, NULL));
  PetscCall(KSPSolve(ksp, problem->b, x));
  PetscCall(VecDestroy(&x));
  PetscCall(KSPGetConvergedReason(ksp, reason));
  PetscCall(KSPGetIterationNumber(ksp, iterations));
  for (PetscInt k = *iterations + 1; trace && k <= PAPER_TRACED; k++) PetscCall(AddToTrace(ksp, k, 0, trace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindRadius(KSP ksp, PetscReal omega, PetscReal *rho)
{
  JBUASpectrum spectrum;
  JBUAEstimate estimate;

  PetscFunctionBegin;
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(JBUASpectrumComputeRadius(spectrum, omega, &estimate));
  *rho = estimate.converged ? estimate.value : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperRun(const Problem *problem, Method method, PetscInt limit, Outcome *outcome, Trace *trace)
{
  PetscInt total = 0, diverged = 0;

  PetscFunctionBegin;
  *outcome = (Outcome){.rho = NAN};
  if (trace) *trace = (Trace){.diverged = PAPER_TRACED + 1};
  for (PetscInt run = 1; run <= PAPER_RUNS; run++) {
    KSPConvergedReason reason;
    PetscInt           iterations;
    KSP                ksp;

    PetscCall(CreateSolver(problem, method, limit, &ksp));
    PetscCall(RunOnce(ksp, problem, run, trace, &reason, &iterations));
    if (run == 1 && IsClassical(method)) PetscCall(FindRadius(ksp, method.omega[0], &outcome->rho));
    PetscCall(KSPDestroy(&ksp));
    if (trace) trace->longest = PetscMax(trace->longest, iterations);
    if (reason > 0) {
      outcome->solved++;
      total += iterations;
    } else if (reason == KSP_DIVERGED_DTOL || reason == KSP_DIVERGED_NANORINF) {
      diverged++;
      if (trace) trace->diverged = PetscMin(trace->diverged, iterations);
    }
  }
  if (outcome->solved) outcome->iterations = (PetscReal)total / (PetscReal)outcome->solved;
  else outcome->iterations = diverged == PAPER_RUNS ? PAPER_DIVERGES : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperFindOptimum(const Problem *problem, JBUAOptimum *optimum, Eigenvalue ends[2])
{
  JBUASpectrum spectrum;
  KSP          ksp;

  PetscFunctionBegin;
  PetscCall(CreateSolver(problem, (Method){METHOD_JACOBI_SR, {1, 0}}, 1, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(JBUASpectrumComputeOptimum(spectrum, optimum));
  PetscCall(StudyGetEnds(spectrum, ends));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}
