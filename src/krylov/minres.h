/* MINRES (Paige and Saunders, 1975), for a Hermitian A, definite or not, and a definite M: the least (r, M⁻¹r) over all single sweeps so
   far. Unlike CG it has no breakdown, and its residual does not rise. */
#pragma once

#include "krylov/fcg.h"

typedef struct {
  PetscReal cosine, sine;
} JBUARotation;

/* Index 0 is of the last step, and 1 of the one before. */
typedef struct {
  Vec          v[2], z, w[2]; /* Lanczos vectors, M⁻¹ times the last, and directions; NULL until the first step */
  JBUARotation rotation[2];
  PetscReal    sign;     /* of M */
  PetscReal    beta;     /* couples v[1] to v[0] */
  PetscReal    phi;      /* ± the norm of r */
  PetscReal    largest;  /* column of the Lanczos matrix, about ||M⁻¹A|| */
  PetscReal    gradient; /* ||M⁻¹A M⁻¹r|| over ||M⁻¹A|| ||M⁻¹r||, one step ago: tiny at a least-squares solution */
} JBUAMinres;
