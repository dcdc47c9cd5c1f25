/* Every difference between the supported PETSc versions, 3.18 and later. The rest of the source is written for the newest. */
#pragma once

#include <petscksp.h>

#if PETSC_VERSION_LT(3, 18, 0)
  #error "jbua needs PETSc 3.18 or later"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 20, 0)
  #define PetscAssertPointer PetscValidPointer
#endif

/* The type to cast to for MatShellSetOperation() and MatGetOperation(). */
#if PETSC_VERSION_LT(3, 24, 0)
typedef void (*JBUAShellOperation)(void);
#else
typedef PetscErrorCodeFn *JBUAShellOperation;
#endif

/* A context's destructor takes a JBUADestroyArgument, from which JBUADestroyedContext() gives the context. */
#if PETSC_VERSION_LT(3, 23, 0)
  #define PetscContainerSetCtxDestroy    PetscContainerSetUserDestroy
  #define JBUADestroyedContext(argument) (argument)
#else
  #define JBUADestroyedContext(argument) (*(void **)(argument))
#endif
#if PETSC_VERSION_GE(3, 23, 0) && PETSC_VERSION_LT(3, 25, 0)
typedef void **JBUADestroyArgument;
#else
typedef void             *JBUADestroyArgument;
#endif

/* The number of ranks in PetscSFGetLeafRanks(). */
#if PETSC_VERSION_LT(3, 22, 0)
typedef PetscInt JBUARankCount;
#else
typedef PetscMPIInt       JBUARankCount;
#endif

#if PETSC_VERSION_LT(3, 20, 0)
  #define JBUAMinimumIterations(ksp) 0
#else
  #define JBUAMinimumIterations(ksp) ((ksp)->min_it)
#endif

/* Is this KSPMatSolveTranspose()? Before it existed, the flag is that of an earlier solve. */
#if PETSC_VERSION_LT(3, 19, 0)
  #define JBUAMatSolveIsTransposed(ksp) PETSC_FALSE
#elif PETSC_VERSION_LT(3, 26, 0)
  #define JBUAMatSolveIsTransposed(ksp) ((ksp)->transpose_solve)
#else
  #define JBUAMatSolveIsTransposed(ksp) ((ksp)->transpose.solve_requested)
#endif

/* Diagonal scaling has left KSP and PC, and the state of P that a PC was set up for has become part of a MatState. */
#if PETSC_VERSION_LT(3, 26, 0)
  #define JBUAScalesDiagonally(ksp) ((ksp)->dscale)
  #define JBUASetUpState(pc)        ((pc)->matstate)
#else
  #define JBUAScalesDiagonally(ksp)        PETSC_FALSE
  #define PCGetDiagonalScale(pc, scales)   (*(scales) = PETSC_FALSE, PETSC_SUCCESS)
  #define KSPSetDiagonalScaleFix(ksp, fix) PETSC_SUCCESS
  #define JBUASetUpState(pc)               ((pc)->matstate.state)
#endif

/* Marks a vector as the result of a failed solve. */
#if PETSC_VERSION_LT(3, 22, 0)
  #define VecFlag(v, failed) ((failed) ? VecSetInf(v) : PETSC_SUCCESS)
#endif

#if PETSC_VERSION_LT(3, 22, 0)
  #define PetscOptionsPushCreateViewerOff PetscOptionsPushGetViewerOff
  #define PetscOptionsPopCreateViewerOff  PetscOptionsPopGetViewerOff
#endif

/* PetscStrlcat() of recent releases may write one byte too many. */
static inline PetscErrorCode JBUAAppend(char text[], size_t size, const char words[])
{
  return PetscStrncpy(text + strlen(text), words, size - strlen(text));
}

/* Older releases export it, but do not declare it. */
PETSC_EXTERN PetscErrorCode MatMPISELLGetSeqSELL(Mat, Mat *, Mat *, const PetscInt *[]);

/* The matrix whose null space KSPSolve() takes out of b. */
#if PETSC_VERSION_LT(3, 23, 0)
  #define JBUAProjectingMatrix(pc) ((pc)->pmat)
#else
  #define JBUAProjectingMatrix(pc) ((pc)->mat)
#endif

/* Lets go of the viewer that PetscOptionsViewer() gave. */
#if PETSC_VERSION_GE(3, 21, 0) && PETSC_VERSION_LT(3, 22, 0)
  #define JBUAOptionsViewerRelease PetscOptionsRestoreViewer
#else
  #define JBUAOptionsViewerRelease PetscViewerDestroy
#endif

/* The second argument of a KSP's setfromoptions routine. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *JBUAOptionItems;
#else
typedef PetscOptionItems  JBUAOptionItems;
#endif
