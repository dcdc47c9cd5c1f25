/* Young's relation. If A is consistently ordered, each eigenvalue μ of I − D⁻¹A gives the eigenvalues z² of the Gauss-Seidel-SR matrix,
   where z² − ωμz + ω − 1 = 0.

   The μ for which both |z| ≤ r fill an ellipse, so the largest |z| comes from the convex hull of the μ.

   Reference: D. M. Young, "Iterative Solution of Large Linear Systems", 1971. */
#include "spectrum/spectrum.h"

static PetscReal LargerRoot(PetscComplex mu, PetscReal omega)
{
  const PetscComplex half = omega * mu / 2, root = PetscSqrtComplex(half * half - (omega - 1));

  return PetscSqr(PetscMax(PetscAbsComplex(half + root), PetscAbsComplex(half - root)));
}

/* The μ come in pairs ±μ with the same z², so one of each will do. A null vector has μ = 1, and leaves its other root, z = ω − 1. */
JBUAEstimate JBUAYoungRadius(const JBUAHull *hull, PetscBool singular, PetscReal omega)
{
  PetscReal rho = singular ? PetscSqr(omega - 1) : 0, highest = rho;

  for (PetscInt i = 0; i < hull->count; i++) {
    const PetscComplex mu = PetscCMPLX(1 - hull->re[i], -hull->im[i]);
    const PetscReal    e  = hull->error[i];

    if (hull->re[i] > 1.5) continue;
    rho = PetscMax(rho, LargerRoot(mu, omega));
    for (int corner = 0; corner < 4; corner++)
      highest = PetscMax(highest, LargerRoot(mu + PetscCMPLX(corner % 2 ? e : -e, corner / 2 ? e : -e), omega));
  }
  return JBUAEstimateOf(rho, PetscAbsReal(highest - rho) + JBUA_ROUNDING * rho);
}
