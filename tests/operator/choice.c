/* Whole solves agree on the plain and the packed kernel, and the solver packs where it can and that pays. Ranks: 1 3 */
#include "kernel/packed.h"
#include "support/cases.h"

static PetscErrorCode Agree(Mat A, const char options[])
{
  const char *const simds[] = {"auto", "baseline", "avx2", "avx512"};
  Case              plain, c;

  PetscCall(CaseCreate(&plain, A, PLAIN "-ksp_rtol 1e-6 -ksp_max_it 30 %s", options));
  PetscCall(CaseSolve(&plain));
  for (int simd = KSP_JBUA_SIMD_BASELINE; simd <= KSP_JBUA_SIMD_AVX512; simd++) {
    if (!JBUASimdAvailable((KSPJBUASimd)simd)) continue;
    PetscCall(CaseCreate(&c, A, "%s " PACKED "-ksp_jbua_simd %s", plain.label, simds[simd]));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.kernel == KSP_JBUA_KERNEL_PACKED && plain.kernel == KSP_JBUA_KERNEL_PLAIN, "The wrong kernel ran");
    PetscCall(CaseExpectHistory(&c, &plain, 1e-10));
    PetscCall(CaseExpectSolution(&c, plain.x, 1e-10));
    PetscCall(CaseDestroy(&c));
  }
  return CaseDestroy(&plain);
}

static PetscErrorCode AgreeOnPatterns(void)
{
  const char *const options[] = {"",
                                 "-ksp_jbua_population 4",
                                 "-pc_jacobi_type rowmax -ksp_norm_type preconditioned",
                                 "-pc_jacobi_abs -ksp_jbua_omega_bounds -2,0",
                                 ACCELERATE "-ksp_jbua_sweeps 4 -ksp_jbua_precision full",
                                 NO_NORM "-ksp_max_it 6"};

  for (PetscInt k = 0; k < (PetscGlobalSize == 1 ? 8 : 1); k++) {
    Mat A;

    PetscCall(k == 1 ? TestGridMatrix((TestGrid){.nx = 21, .ny = 9, .neumann = PETSC_TRUE}, &A)
                     : TestRandomMatrix((TestPattern){.n = 203 + 97 * k, .per_row = 6, .reach = 300 >> k, .dominance = 1, .seed = k}, &A));
    PetscCall(MatScale(A, -1));
    if (k == 1) PetscCall(TestAttachConstants(A));
    for (PetscInt j = 0; j < Length(options); j++) PetscCall(Agree(A, options[j]));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Reasons(void)
{
  const struct {
    const char   *options, *why;
    KSPJBUAKernel kernel;
  } choices[] = {{"-ksp_max_it 3", "too short", KSP_JBUA_KERNEL_PLAIN},
                 {"-ksp_max_it 300", "pay", KSP_JBUA_KERNEL_PACKED},
                 {ACCELERATE "-ksp_jbua_sweeps 16", "pay", KSP_JBUA_KERNEL_PACKED},
                 {PLAIN "-ksp_max_it 300", "requested", KSP_JBUA_KERNEL_PLAIN},
                 {PACKED "-ksp_max_it 1", "requested", KSP_JBUA_KERNEL_PACKED},
                 {PACKED "-ksp_max_it 30 -pc_type sor", "Jacobi preconditioner", KSP_JBUA_KERNEL_PLAIN},
                 {PACKED "-ksp_max_it 30 -ksp_jbua_mutation gauss_seidel", "Jacobi mutation", KSP_JBUA_KERNEL_PLAIN}};

  for (PetscInt k = 0; k < Length(choices); k++) {
    const char *why;
    Case        c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 40, .ny = 40}, "%s", choices[k].options));
    PetscCall(CaseSolve(&c));
    PetscCall(KSPJBUAGetKernelInUse(c.ksp, NULL, &why));
    CaseExpect(&c, c.kernel == choices[k].kernel && strstr(why, choices[k].why), "Kernel %d: %s", (int)c.kernel, why);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  if (!CAN_PACK) PetscCall(TestSkip("the packed kernel needs real double-precision scalars"));
  PetscCall(AgreeOnPatterns());
  return Reasons();
}
