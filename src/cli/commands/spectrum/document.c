/* The JSON document of `jbua spectrum`. */
#include "cli/commands/spectrum/study.h"

static const char *const mutation_names[] = {"jacobi", "gauss_seidel"};

void StudyWriteOptimum(Json *json, const JBUAOptimum *optimum, const Eigenvalue ends[ENDS])
{
  const PetscBool known = optimum->exists && optimum->converged ? PETSC_TRUE : PETSC_FALSE;

  JsonBool(json, "converged", optimum->converged);
  JsonReal(json, "omega_opt", known ? optimum->omega.value : NAN);
  JsonReal(json, "rho_opt", known ? optimum->rho.value : NAN);
  if (known) JsonReals(json, "interval", 2, (PetscReal[]){optimum->lower, optimum->upper});
  else JsonNull(json, "interval");
  if (known && !PetscIsNanReal(ends[LIMITING].re))
    JsonReals(json, "limiting_eigenvalue", 2, (PetscReal[]){ends[LIMITING].re, ends[LIMITING].im});
  else JsonNull(json, "limiting_eigenvalue");
  JsonArray(json, "eigenvalues");
  for (PetscInt i = LEFTMOST; i <= RIGHTMOST && !PetscIsNanReal(ends[i].re); i++)
    JsonReals(json, NULL, 2, (PetscReal[]){ends[i].re, ends[i].im});
  JsonClose(json);
}

static void WriteSamples(Json *json, const Study *study)
{
  JsonArray(json, "samples");
  for (const Sample *sample = study->samples; sample < study->samples + study->count; sample++) {
    JsonObject(json, NULL);
    JsonReal(json, "omega", sample->omega);
    JsonReal(json, "rho", sample->rho.value);
    JsonReal(json, "error", sample->rho.error);
    JsonBool(json, "converged", sample->rho.converged);
    JsonReal(json, "norm", SampleNorm(sample));
    JsonReal(json, "sweeps", sample->sweeps);
    JsonClose(json);
  }
  JsonClose(json);
}

/* For each evolved factor, whether it would converge if it were held fixed. */
static void WriteInInterval(Json *json, const JBUAOptimum *optimum, PetscInt size, const PetscReal evolved[])
{
  if (!optimum->converged) {
    JsonNull(json, "omega_evolved_in_interval");
    return;
  }
  JsonArray(json, "omega_evolved_in_interval");
  for (PetscInt i = 0; i < size; i++)
    JsonBool(json, NULL, (PetscBool)(optimum->exists && optimum->lower < evolved[i] && evolved[i] < optimum->upper));
  JsonClose(json);
}

static void WriteVerdicts(Json *json, const Study *study)
{
  static const char *const claims[]   = {"contraction", "shape", "part_i", "part_ii"};
  static const char *const verdicts[] = {"confirmed", "outside", "too_close", "violated"};

  JsonObject(json, "theorems");
  for (size_t claim = 0; claim < PETSC_STATIC_ARRAY_LENGTH(claims); claim++) {
    JsonObject(json, claims[claim]);
    for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(verdicts); v++) JsonInt(json, verdicts[v], study->verdicts[claim][v]);
    JsonClose(json);
  }
  JsonClose(json);
}

PetscErrorCode StudyWriteJson(MPI_Comm comm, const Study *study)
{
  const PetscReal *evolved;
  const char      *caution;
  Eigenvalue       ends[ENDS];
  PetscInt         rows, generations, size;
  Json             json;

  PetscFunctionBegin;
  PetscCall(MatGetSize(study->system.A, &rows, NULL));
  PetscCall(StudyGetEnds(study->spectrum, ends));
  PetscCall(JBUASpectrumGetCaution(study->spectrum, &caution));
  PetscCall(KSPGetIterationNumber(study->ksp, &generations));
  PetscCall(KSPJBUAGetEvolvedOmega(study->ksp, &size, &evolved));
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "matrix", study->system.name);
  JsonInt(&json, "rows", rows);
  JsonInt(&json, "moved_rows", study->system.moved_rows);
  JsonBool(&json, "constant", study->system.constant);
  JsonString(&json, "rhs", system_rhs_keys[study->system.rhs]);
  JsonString(&json, "null_space", study->null_rows ? study->null_columns ? "both" : "right" : study->null_columns ? "left" : NULL);
  JsonString(&json, "mutation", mutation_names[study->mutation]);
  JsonReal(&json, "rtol", study->rtol);
  StudyWriteOptimum(&json, &study->optimum, ends);
  JsonReal(&json, "norm_opt", SampleNorm(&study->best));
  JsonReal(&json, "sweeps_opt", StudyHasOptimum(study) ? study->best.sweeps : NAN);
  JsonString(&json, "caution", caution);
  WriteSamples(&json, study);
  JsonInt(&json, "generations", generations);
  JsonReal(&json, "observed_rate", study->observed);
  JsonReals(&json, "omega_evolved", size, evolved);
  WriteInInterval(&json, &study->optimum, size, evolved);
  WriteVerdicts(&json, study);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}
