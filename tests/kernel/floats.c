/* Work in single precision flushes denormal operands and results, and leaves the host's mode as it was. */
#include <float.h>
#include "kernel/simd/floats.h"
#include "support/test.h"

PetscErrorCode Test(void)
{
  volatile float tiny = FLT_MIN, denormal = FLT_MIN / 4, result[2], operand[2];

#if !defined(__x86_64__) && !defined(__aarch64__)
  PetscCall(TestSkip("denormals are flushed only on x86-64 and 64-bit ARM"));
#endif
  for (int single = 0; single < 2; single++) {
    const unsigned mode = JBUARelaxFloats((PetscBool)single);

    result[single]  = tiny / 2;
    operand[single] = denormal * 8;
    JBUARestoreFloats(mode);
  }
  Expect(result[0] > 0 && operand[0] > 0, "Full precision flushed");
  Expect(result[1] == 0 && operand[1] == 0, "Single precision did not flush");
  Expect(tiny / 2 > 0 && denormal * 8 > 0, "The mode was not restored");
  return PETSC_SUCCESS;
}
