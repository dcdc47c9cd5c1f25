/* Shows that a call has left a host's matrix as it was. */
#pragma once

#include "support/test.h"

typedef struct {
  Mat      A;
  uint64_t hash; /* of its states, flags and null spaces, the objects inside it, and its product with noise */
} TestWitness;

PetscErrorCode TestWitnessBegin(Mat A, TestWitness *witness);
PetscErrorCode TestWitnessEnd(const TestWitness *witness, const char label[]);
