#pragma once

// A kernel file names itself in HWY_TARGET_INCLUDE and includes this first. Highway then compiles
// the file once for each instruction set, in the namespace apem::HWY_NAMESPACE.

// The scalar target is always built: it is `run.kernel = scalar`.
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_BROKEN_EMU128 1
// That leaves AVX2 and NEON beside it. Vectors of unknown size cannot be members of a class, the
// block layout allows for four lanes at most, and SSE is too rare to be worth its compile time.
#define HWY_DISABLED_TARGETS                                                          \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | \
   HWY_SVE2_128 | HWY_RVV)

#include <hwy/targets.h>

#include "apem/solver/scheme.hpp"

namespace apem {

inline bool runs_vectors(Kernel kernel) {
  if (!hwy::GetChosenTarget().IsInitialized()) {
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
  }
  return kernel == Kernel::automatic;
}

}  // namespace apem

/// The version of a function, exported with HWY_EXPORT, that `kernel` selects on this processor.
#define APEM_KERNEL(kernel, function) \
  (runs_vectors(kernel) ? &HWY_DYNAMIC_DISPATCH(function) : &N_SCALAR::function)

#include <hwy/foreach_target.h>
