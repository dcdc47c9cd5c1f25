/* Adaptation. Every candidate is judged by one fitness, progress for its cost. The progress that the solve has made foretells how many
   sweeps the plain recurrence still needs, and cost.c what each candidate would pay for as much, the change included. */
#include "method/accelerated/accelerated.h"

static const PetscReal caution = 1.15, wariness = 1.3; /* a change in mid-solve must promise to win by this, and each further one by more */
static const PetscReal of_idr      = 1.15,
                       of_schedule = 0.12; /* IDR takes so many times GMRES's products, and s sweeps min(s, 11) to this power */
static const PetscReal overshoot   = 1.5;  /* generations that a schedule adds, at the start and past the tolerance */
static const PetscReal clustered   = 1.5;  /* gaps in the spectrum of which a schedule or single precision would lose too much */
static const PetscReal easy        = 100;  /* sweeps within which IDR does not notice single precision */
static const PetscReal opening     = 20;   /* sweeps that a solve must have lasted, or be sure to, before it changes: they show the gaps */
static const PetscReal telling     = 3;    /* the gain of a solve that says something of the next */

/* The sweeps that the candidate takes for one of CG or GMRES. */
static PetscReal Inflation(const JBUAAccelerated *method, JBUACandidate candidate)
{
  const PetscReal polynomial = PetscPowReal((PetscReal)PetscMin(candidate.sweeps, 11), of_schedule);

  if (JBUAIsGeneral(candidate.route)) return (candidate.route == JBUA_ROUTE_IDR ? of_idr : 1) * polynomial;
  return candidate.sweeps > 1 ? polynomial * PetscMax(method->strategy.gaps, 1) : 1;
}

/* The cost of finishing with the candidate. A new recurrence must first make up for the old one's sweeps. */
static PetscReal Foretell(const JBUAAccelerated *method, JBUACandidate candidate, PetscReal remaining)
{
  const JBUAStrategy *strategy = &method->strategy;
  const PetscBool     same   = (PetscBool)(candidate.route == strategy->candidate.route && candidate.sweeps == strategy->candidate.sweeps);
  const PetscReal     sweeps = (PetscReal)candidate.sweeps, lost = same ? 0 : (PetscReal)(method->progress.generations * method->sweeps);
  const PetscReal     generations =
      (Inflation(method, candidate) * remaining + PetscMin(lost, remaining)) / sweeps + (sweeps > 1 ? overshoot : 0);
  PetscReal cost =
      generations * JBUAGenerationCost(method, candidate, PetscMin(method->gcr.count + generations / 2, JBUA_ARNOLDI_STEPS / 2.0));

  /* The residual is replaced at the end, and after each gain of about 8. */
  if (candidate.fused)
    cost += (1 + JBUAToGain(method) / 8) * JBUAGenerationCost(method, (JBUACandidate){candidate.route, 1, PETSC_FALSE, PETSC_FALSE}, 0);

  /* Values that have served a solve on the plain kernel are likely to serve many more. */
  if (candidate.packed && !method->op->packing.filled && (method->sweeps || method->op->packing.plain_products < 4))
    cost += strategy->costs.pack;
  if (JBUAIsGeneral(candidate.route) && sweeps > 1 && candidate.sweeps != strategy->fitted && !strategy->gain)
    cost += sweeps * JBUAGenerationCost(method, (JBUACandidate){JBUA_ROUTE_GCR, 1, candidate.packed, PETSC_FALSE}, sweeps / 2);
  return cost;
}

/* A small limit on iterations asks for a residual that falls at each. Another preconditioner may vary, and outweighs GCR's search
 * directions. */
static PetscBool IsEligible(const JBUAAccelerated *method, JBUACandidate candidate, PetscReal remaining)
{
  const JBUASolve    *solve    = method->solve;
  const JBUAStrategy *strategy = &method->strategy;
  const PetscBool     brief =
      (PetscBool)(solve->op->facts.diagonal && solve->settings->ancestors < 0 && solve->ksp->max_it > JBUA_ARNOLDI_STEPS);
  const PetscBool fragile =
      (PetscBool)(candidate.route == JBUA_ROUTE_IDR && (method->plain_sweeps + remaining > easy || JBUACrossing(method) < 7));

  if (candidate.packed ? !JBUAMayPack(solve->op) : solve->settings->kernel == KSP_JBUA_KERNEL_PACKED && JBUAMayPack(solve->op))
    return PETSC_FALSE;
  if ((method->batched || candidate.fused) && !JBUAMayFuse(method, candidate)) return PETSC_FALSE;
  if (candidate.fused && !method->batched && (fragile || strategy->gaps >= clustered || JBUAIsTiny(strategy->costs))) return PETSC_FALSE;
  if (candidate.sweeps > 1 && !JBUASweepsArePinned(method) && (strategy->gaps >= clustered || strategy->skewed)) return PETSC_FALSE;
  if (!JBUAIsGeneral(JBUARouteOf(method))) return (PetscBool)(candidate.route == JBUARouteOf(method));
  return (PetscBool)(candidate.route == JBUA_ROUTE_IDR ? brief : candidate.route == JBUA_ROUTE_GCR && (!brief || candidate.sweeps == 1));
}

/* A schedule is short beside what remains, and beside what the solve has lasted or is sure to last: so little is lost where it hides
   outliers from the recurrence. A general one is less to be trusted. */
static PetscReal LongestSafe(const JBUAAccelerated *method, PetscReal remaining)
{
  const PetscBool general = JBUAIsGeneral(JBUARouteOf(method));
  const PetscReal lasted  = method->sweeps ? method->plain_sweeps : remaining / 2;
  const PetscReal at_once = !method->sweeps ? 6 : !general && method->strategy.gaps < 1.05 ? 5 : 3;
  const PetscReal safe    = PetscMax(PetscMax(at_once, lasted / (general ? 50 : 15)), JBUACrossing(method) / 2);

  return PetscMin(PetscMin(safe, remaining / 7), PetscMin(method->strategy.longest, general ? JBUA_ARNOLDI_STEPS : JBUA_MAX_FACTORS));
}

/* The fittest candidate, if it beats the present one by the margin. Lengths are odd for CG, whose cycle is then definite, and else even,
   for pairs of complex factors. */
static JBUACandidate Plan(const JBUAAccelerated *method, PetscReal gain, PetscReal margin)
{
  static const PetscInt lengths[] = {1, 3, 5, 7, 11, 15, 21, 29, 41, 57, 81, 115};
  const JBUAStrategy   *strategy  = &method->strategy;
  const PetscReal       remaining = JBUAToGain(method) / gain, most = LongestSafe(method, remaining);
  JBUACandidate         fittest = strategy->candidate;
  PetscReal             least   = margin > 0 && strategy->gaps < clustered ? Foretell(method, fittest, remaining) / margin : PETSC_MAX_REAL;

  for (size_t k = 0; k < (JBUASweepsArePinned(method) ? 1 : PETSC_STATIC_ARRAY_LENGTH(lengths)); k++) {
    for (int way = 0; way < 3 * (JBUA_ROUTE_IDR + 1); way++) {
      const JBUARoute     route     = (JBUARoute)(way / 3);
      const PetscInt      sweeps    = k ? lengths[k] + (JBUAIsGeneral(route) ? 1 : 0) : JBUAPlainest(method, route).sweeps;
      const JBUACandidate candidate = {route, sweeps, (PetscBool)(way % 3 > 0), (PetscBool)(way % 3 > 1)};

      if ((k && sweeps > most) || !IsEligible(method, candidate, remaining)) continue;

      const PetscReal cost = Foretell(method, candidate, remaining);

      if (cost < least) least = cost, fittest = candidate;
    }
  }
  return fittest;
}

static PetscBool IsPlanned(const JBUAAccelerated *method)
{
  return (PetscBool)(JBUARouteOf(method) != JBUA_ROUTE_MINRES && !method->strategy.trials);
}

PetscErrorCode JBUAPlanSolve(JBUAAccelerated *method)
{
  const JBUAStrategy *strategy = &method->strategy;

  return JBUAAdopt(method, strategy->gain > 0 && IsPlanned(method) ? Plan(method, strategy->gain, 0) : strategy->candidate);
}

/* CG lowers the energy, which the length of its steps shows, while its residual may rise. True when a window ends that is not the first. */
static PetscBool ReadProgress(JBUAAccelerated *method, PetscReal *gain)
{
  JBUAProgress   *progress = &method->progress;
  const PetscReal error    = JBUARouteOf(method) == JBUA_ROUTE_CG ? JBUAFCGStepLength(&method->fcg) : method->solve->norms.scaled;

  progress->generations++;
  progress->sum += PetscLogReal(PetscMax(error, 1 / PETSC_MAX_REAL));
  if (++progress->count < (progress->generations + 3) / 3) return PETSC_FALSE;

  const JBUAProgress last = *progress;
  const PetscReal    mean = last.sum / (PetscReal)last.count, centre = (PetscReal)last.generations - (PetscReal)(last.count - 1) / 2;

  *progress = (JBUAProgress){.generations = last.generations, .before = mean, .centre = centre};
  *gain     = (last.before - mean) / (centre - last.centre) / (PetscReal)method->sweeps;
  return (PetscBool)(last.centre > 1);
}

/* CG's Ritz values show gaps in the spectrum, and eigenvalues of both signs. They also guarantee a gain on a plateau, and expose one that
   comes only from the first, rough modes. */
static PetscErrorCode ReadRitzValues(JBUAAccelerated *method, PetscReal *gain)
{
  JBUAStrategy  *strategy = &method->strategy;
  const PetscInt steps    = method->fcg.steps;
  PetscReal      lambda_max, lambda_min;

  PetscFunctionBegin;
  PetscCall(JBUAFCGRitzValues(&method->fcg, &lambda_max, &lambda_min));

  const PetscReal guarantee =
      lambda_min * lambda_max > 0 && steps <= JBUA_RITZ_STEPS ? 2 * PetscSqrtReal(lambda_min / lambda_max) / (PetscReal)method->sweeps : 0;

  if (steps > (method->sweeps > 1 ? 6 : 4))
    strategy->gaps = PetscSqrtReal(PetscAbsReal(lambda_max - lambda_min) / (4 * JBUAFCGCapacity(&method->fcg)));
  if (lambda_min * lambda_max < 0) {
    strategy->low_modes = PETSC_TRUE;
    strategy->longest   = PetscMin(strategy->longest, PetscMax(method->sweeps, (PetscInt)JBUACrossing(method)));
  }
  if (method->sweeps > 1) *gain = PetscMax(*gain, guarantee);
  else if (guarantee > 0) *gain = PetscMin(*gain, guarantee * PetscMax(strategy->gaps, 1));
  /* The error of k Lanczos steps falls as 1/k². */
  if (method->sweeps == 1) strategy->ritz = (JBUAEllipse){lambda_min, lambda_max * (1 + 2 / PetscSqr((PetscReal)steps + 1)), 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A factor of e is expected to take no longer than the solve has so far, and a gain that has fallen to fall as much again. */
static PetscErrorCode Replan(JBUAAccelerated *method, PetscReal gain)
{
  JBUAStrategy   *strategy = &method->strategy;
  const PetscReal spent = (PetscReal)method->solve->counts.sweeps, before = method->outlook.gain;

  PetscFunctionBegin;
  if (method->fcg.steps) PetscCall(ReadRitzValues(method, &gain));
  gain = method->outlook.gain = PetscMax(gain * Inflation(method, strategy->candidate), PetscMax(JBUALeastGain(method), 1 / spent));
  if (gain < before) gain = PetscMax(gain * gain / before, JBUALeastGain(method));
  if (spent + PetscMax(JBUACrossing(method), 0) < opening) PetscFunctionReturn(PETSC_SUCCESS);

  const JBUACandidate fittest = Plan(method, gain, caution * PetscPowRealInt(wariness, method->changes)), now = strategy->candidate;

  if (fittest.route == now.route && fittest.sweeps == now.sweeps && fittest.packed == now.packed && fittest.fused == now.fused)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (fittest.sweeps != now.sweeps || fittest.route != now.route) method->changes++;
  PetscCall(JBUAAdopt(method, fittest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A plan that was made from the last solve stands until this one has taken half as long again. */
PetscErrorCode JBUAControl(JBUAAccelerated *method)
{
  const JBUAStrategy *strategy = &method->strategy;
  const PetscReal     gained   = PetscLogReal(PetscMax(method->first_norm / method->solve->norms.scaled, 1));
  const PetscReal     foretold = strategy->gain > 0 ? (gained + JBUAToGain(method)) / strategy->gain : 0;
  const PetscBool     fixed    = (PetscBool)(JBUASweepsArePinned(method) && JBUARouteOf(method) == JBUA_ROUTE_CG);
  PetscBool           sound;
  PetscReal           gain;

  PetscFunctionBegin;
  method->spent += JBUAGenerationCost(method, strategy->candidate, (PetscReal)method->gcr.count);
  method->plain_sweeps += (PetscReal)method->sweeps / Inflation(method, strategy->candidate);
  PetscCall(JBUAVetStep(method, &sound));
  if (!sound) PetscFunctionReturn(PETSC_SUCCESS);
  if (ReadProgress(method, &gain) && IsPlanned(method) && !fixed && method->plain_sweeps > 1.5 * foretold) PetscCall(Replan(method, gain));
  if (JBUAIsGeneral(JBUARouteOf(method)) || strategy->skewed) PetscCall(JBUAJudgeTrial(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next solve is likely to be like this one. If a longer schedule has made this one less fit than the last, that one's is the limit. */
void JBUAReview(JBUAAccelerated *method)
{
  JBUAStrategy   *strategy = &method->strategy;
  const PetscReal left = method->solve->norms.scaled, gained = left > 0 ? PetscLogReal(method->first_norm / left) : 0;
  const PetscInt  sweeps = strategy->candidate.sweeps;

  if (strategy->two_level.active || method->spent == 0 || !(gained > (strategy->gain > 0 ? telling : 0))) return;
  if (sweeps > strategy->sweeps && caution * gained / method->spent < strategy->fitness && !JBUASweepsArePinned(method))
    strategy->longest = strategy->sweeps;
  strategy->gain    = gained / PetscMax(method->plain_sweeps - (sweeps > 1 ? overshoot * (PetscReal)sweeps : 0), method->plain_sweeps / 2);
  strategy->fitness = gained / method->spent;
  strategy->sweeps  = sweeps;
}
