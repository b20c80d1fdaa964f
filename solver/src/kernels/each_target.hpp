#pragma once

// A kernel file names itself in HWY_TARGET_INCLUDE and includes this first. Highway then compiles
// the file once for each instruction set, in the namespace apem::HWY_NAMESPACE.
//
// Only Highway's headers are used, and the choice at run time is made here. Its library's start-up
// code executes RDTSCP, which Valgrind refuses on a processor that does not declare it.

// The targets are allowed by name, as each release of Highway adds wider ones. The scalar one is
// always built: it is `run.kernel = scalar`. Vectors of unknown size cannot be members of a class,
// the block layout allows for four lanes at most, and SSE is too rare to be worth its compile time.
#if defined(__x86_64__)
#define APEM_VECTOR_TARGET HWY_AVX2
#define APEM_VECTOR_NAMESPACE N_AVX2
#elif defined(__aarch64__)
#define APEM_VECTOR_TARGET HWY_NEON
#define APEM_VECTOR_NAMESPACE N_NEON
#else
#define APEM_VECTOR_TARGET 0
#endif
#define HWY_DISABLED_TARGETS (~(HWY_SCALAR | APEM_VECTOR_TARGET))
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_BROKEN_EMU128 1
// Highway's own assertions would call its library.
#define HWY_IS_DEBUG_BUILD 0

#include <hwy/detect_targets.h>

#include "apem/solver/scheme.hpp"

#if (HWY_TARGETS & APEM_VECTOR_TARGET) == 0
#undef APEM_VECTOR_NAMESPACE
#define APEM_VECTOR_NAMESPACE N_SCALAR
#endif

namespace apem {

/// Whether this processor can run the vector kernels.
inline bool has_vectors() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
#else
  return true;  // NEON is part of AArch64.
#endif
}

inline bool runs_vectors(Kernel kernel) {
  static const bool able = has_vectors();
  return able && kernel == Kernel::automatic;
}

}  // namespace apem

/// The version of a function in apem::HWY_NAMESPACE that `kernel` selects on this processor.
#define APEM_KERNEL(kernel, function) \
  (runs_vectors(kernel) ? &APEM_VECTOR_NAMESPACE::function : &N_SCALAR::function)

/// Before a loop over the axes or the species, inside one over cells.
#define APEM_UNROLL _Pragma("GCC unroll 3")

#include <hwy/foreach_target.h>
