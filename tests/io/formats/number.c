/* The number parser agrees with strtod() to the bit, above all next to ties, and knows the other spellings. */
#include "io/files.h"
#include "io/formats/number.h"

#define TEXT_SIZE 1400

static PetscErrorCode ExpectNumber(const char spelling[], double expected, size_t length)
{
  char        text[TEXT_SIZE + 8] = "", mark;
  double      value;
  const char *end;

  (void)snprintf(text, TEXT_SIZE, "%s", spelling);
  end = NumberParse(text, &value, &mark);
  Expect(length ? end == text + length : !end, "%.60s: not %zu characters", text, length);
  Expect(!length || SameReal(value, expected), "%.60s: %a, expected %a", text, value, expected);
  return PETSC_SUCCESS;
}

static PetscErrorCode ExpectStrtod(const char text[])
{
  return ExpectNumber(text, strtod(text, NULL), strlen(text));
}

/* The midpoint of two neighbouring doubles: in full, cut to a few digits, and with a last digit that breaks the tie. */
static PetscErrorCode CheckTie(uint64_t *state)
{
  const double      x   = AnyReal(state);
  const long double tie = ((long double)x + nextafter(x, 0)) / 2;
  char              text[TEXT_SIZE];

  for (int digits = 15; digits < 24; digits++) {
    (void)snprintf(text, sizeof(text), "%.*Le", digits, tie);
    PetscCall(ExpectStrtod(text));
  }
  (void)snprintf(text, sizeof(text), "%.*Le", 760 + (int)Pick(state, 100), tie);
  PetscCall(ExpectStrtod(text));
  strchr(text, 'e')[-1] = '1';
  return ExpectStrtod(text);
}

static PetscErrorCode CheckSpellings(void)
{
  static const struct {
    const char *text;
    double      value;
    size_t      length;
  } cases[] = {
      {"1.5D+03", 1500, 7},
      {"1.5d3", 1500, 5},
      {"1.5Q-1", 0.15, 6},
      {"0.25-100", 0.25e-100, 8},
      {"0.25+100", 0.25e100, 8},
      {"1.5-3", 1.5, 3},
      {"15-100", 15, 2},
      {"-1,5e1", -15, 6},
      {"1, 5", 1, 1},
      {"+.5", 0.5, 3},
      {"12.", 12, 3},
      {"1e", 1, 1},
      {"1e+", 1, 1},
      {"−2", -2, 4},
      {"-0", -0.0, 2},
      {"0e99999999999999999999", 0, 22},
      {"1e-99999999999999999999", 0, 23},
      {"1e309", HUGE_VAL, 5},
      {"0x10", 0, 1},
      {".", 0, 0},
      {"-", 0, 0},
      {"e5", 0, 0},
      {"inf", 0, 0},
      {"", 0, 0},
  };

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) PetscCall(ExpectNumber(cases[k].text, cases[k].value, cases[k].length));
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscInt trials = 5000;
  uint64_t state  = 1;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  PetscCall(CheckSpellings());
  for (PetscInt trial = 0; trial < trials; trial++) {
    PetscCall(CheckTie(&state));
    for (int digits = 0; digits < 30; digits++) {
      char text[TEXT_SIZE];

      (void)snprintf(text, sizeof(text), trial % 3 == 0 ? "%.*e" : trial % 3 == 1 ? "%.*g" : "%040.*f", digits, AnyReal(&state));
      PetscCall(ExpectStrtod(text));
    }
  }
  return PETSC_SUCCESS;
}
