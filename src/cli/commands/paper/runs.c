/* Ten runs of one method on one problem, through the plugin's public interface. */
#include "cli/commands/paper/paper.h"
#include "base/random.h"

#define EXTENSION 5000 /* generations */
#define SPREAD    30

/* Times ‖b‖. A fixed factor that has grown so far never returns, but an evolving one may, until its residual overflows. */
#define DIVERGENCE 1e30
#define NO_LIMIT   1e200

static PetscBool IsClassical(Method method)
{
  return method.kind == METHOD_JACOBI_SR || method.kind == METHOD_GAUSS_SEIDEL_SR ? PETSC_TRUE : PETSC_FALSE;
}

/* A classical method is a population of twins whose factors do not adapt. */
static PetscErrorCode CreateSolver(const Problem *problem, Method method, Reading reading, PetscInt limit, KSP *ksp)
{
  const PetscBool classical = IsClassical(method);
  const PetscBool seidel    = method.kind == METHOD_GAUSS_SEIDEL_SR || method.kind == METHOD_GSBUA ? PETSC_TRUE : PETSC_FALSE;
  const PetscReal omega[2]  = {method.omega[0], method.omega[classical ? 0 : 1]};
  PC              pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PETSC_COMM_SELF, ksp));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(*ksp, KSPJBUA));
  PetscCall(KSPSetOperators(*ksp, problem->A, problem->A));
  PetscCall(KSPSetTolerances(*ksp, 0, problem->threshold, classical ? DIVERGENCE : NO_LIMIT, limit));
  PetscCall(KSPSetNormType(*ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetInitialGuessNonzero(*ksp, classical));
  PetscCall(KSPJBUASetOmega(*ksp, 2, omega));
  PetscCall(KSPJBUASetSpread(*ksp, classical ? 0 : SPREAD));
  PetscCall(KSPJBUASetMutation(*ksp, seidel ? KSP_JBUA_MUTATION_GAUSS_SEIDEL : KSP_JBUA_MUTATION_JACOBI));
  PetscCall(KSPJBUASetAdaptation(*ksp, classical ? KSP_JBUA_ADAPTATION_NONE : KSP_JBUA_ADAPTATION_UNIFORM));
  PetscCall(KSPJBUASetSafeguard(*ksp, reading == SAFEGUARDED ? PETSC_TRUE : PETSC_FALSE));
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

typedef struct {
  PetscReal peak;
  PetscReal checkpoint; /* the residual at the last multiple of EXTENSION */
} Course;

/* A run that is on its way down from a great height must not count as a failure, so it goes on while an extension gains a digit. */
static PetscErrorCode Follow(KSP ksp, PetscInt iteration, PetscReal residual, void *ctx)
{
  Course   *course = ctx;
  PetscReal rtol, atol, dtol;
  PetscInt  limit;

  PetscFunctionBegin;
  course->peak = PetscMax(residual, course->peak);
  if (iteration % EXTENSION) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, &dtol, &limit));
  if (iteration == limit && limit < PAPER_LIMIT && residual < course->checkpoint / 10)
    PetscCall(KSPSetTolerances(ksp, rtol, atol, dtol, limit + EXTENSION));
  course->checkpoint = residual;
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

static PetscErrorCode RunReading(const Problem *problem, Method method, Reading reading, PetscInt limit, Outcome *outcome, Trace *trace)
{
  PetscInt total = 0, solved = 0, diverged = 0;

  PetscFunctionBegin;
  outcome->peak[reading] = 1;
  if (trace) *trace = (Trace){.diverged = PAPER_TRACED + 1};
  for (PetscInt run = 1; run <= PAPER_RUNS; run++) {
    KSPConvergedReason reason;
    PetscInt           iterations;
    Course             course = {0};
    KSP                ksp;

    PetscCall(CreateSolver(problem, method, reading, limit, &ksp));
    PetscCall(KSPMonitorSet(ksp, Follow, &course, NULL));
    PetscCall(RunOnce(ksp, problem, run, trace, &reason, &iterations));
    if (run == 1 && IsClassical(method)) PetscCall(FindRadius(ksp, method.omega[0], &outcome->rho));
    PetscCall(KSPDestroy(&ksp));
    outcome->peak[reading] *= PetscPowReal(course.peak, (PetscReal)1 / PAPER_RUNS);
    if (trace) trace->longest = PetscMax(trace->longest, iterations);
    if (reason > 0) {
      solved++;
      total += iterations;
    } else if (reason == KSP_DIVERGED_DTOL || reason == KSP_DIVERGED_NANORINF) {
      diverged++;
      if (trace) trace->diverged = PetscMin(trace->diverged, iterations);
    }
  }
  outcome->solved[reading]     = solved;
  outcome->iterations[reading] = solved ? (PetscReal)total / (PetscReal)solved : diverged == PAPER_RUNS ? PAPER_DIVERGES : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperWantsSafeguard(PetscBool *wanted)
{
  *wanted = PETSC_TRUE;
  return PetscOptionsGetBool(NULL, NULL, "-ksp_jbua_safeguard", wanted, NULL);
}

PetscErrorCode PaperRun(const Problem *problem, Method method, PetscInt limit, Outcome *outcome, Trace traces[READINGS])
{
  PetscBool safeguard;

  PetscFunctionBegin;
  *outcome = (Outcome){.rho = NAN};
  PetscCall(PaperWantsSafeguard(&safeguard));
  PetscCall(RunReading(problem, method, TO_THE_LETTER, limit, outcome, traces));
  if (safeguard && !IsClassical(method))
    PetscCall(RunReading(problem, method, SAFEGUARDED, limit, outcome, traces ? traces + SAFEGUARDED : NULL));
  else {
    outcome->iterations[SAFEGUARDED] = outcome->iterations[TO_THE_LETTER];
    outcome->solved[SAFEGUARDED]     = outcome->solved[TO_THE_LETTER];
    outcome->peak[SAFEGUARDED]       = outcome->peak[TO_THE_LETTER];
    if (traces) traces[SAFEGUARDED] = traces[TO_THE_LETTER];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperFindOptimum(const Problem *problem, JBUAOptimum *optimum, Eigenvalue ends[ENDS])
{
  JBUASpectrum spectrum;
  KSP          ksp;

  PetscFunctionBegin;
  PetscCall(CreateSolver(problem, (Method){METHOD_JACOBI_SR, {1, 0}}, TO_THE_LETTER, 1, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(JBUASpectrumComputeOptimum(spectrum, optimum));
  PetscCall(StudyGetEnds(spectrum, ends));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}
