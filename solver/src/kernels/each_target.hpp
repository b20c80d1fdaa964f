#pragma once

// A kernel file names itself in HWY_TARGET_INCLUDE and includes this first. Highway then compiles
// the file once for each instruction set, in the namespace apem::HWY_NAMESPACE.
//
// Only Highway's headers are used, and the choice at run time is made here. Its library's start-up
// code executes RDTSCP, which Valgrind refuses on a processor that does not declare it.

// The targets are allowed by name, as each release of Highway adds more. The scalar one is always
// built: it is `run.kernel = scalar`. Vectors of unknown size cannot be members of a class, and SSE
// is too rare to be worth its compile time. Emulated eight lanes take the place of AVX2's four.
#if defined(__x86_64__) && (defined(APEM_EMULATE_EIGHT_LANES) || defined(APEM_WITHOUT_AVX512))
#define APEM_VECTOR_TARGETS HWY_AVX2
#elif defined(__x86_64__)
#define APEM_VECTOR_TARGETS (HWY_AVX2 | HWY_AVX3)
#elif defined(__aarch64__)
#define APEM_VECTOR_TARGETS HWY_NEON
#else
#define APEM_VECTOR_TARGETS 0
#endif
#define HWY_DISABLED_TARGETS (~(HWY_SCALAR | APEM_VECTOR_TARGETS))
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_BROKEN_EMU128 1
// Highway's own assertions would call its library.
#define HWY_IS_DEBUG_BUILD 0

#include <hwy/detect_targets.h>

#include "kernels/width.hpp"

#if HWY_TARGETS & HWY_AVX2
#define APEM_NARROW N_AVX2
#elif HWY_TARGETS & HWY_NEON
#define APEM_NARROW N_NEON
#else
#define APEM_NARROW N_SCALAR
#endif
#if HWY_TARGETS & HWY_AVX3
#define APEM_WIDE N_AVX3
#else
#define APEM_WIDE APEM_NARROW
#endif

/// The version of a function in apem::HWY_NAMESPACE that `kernel` selects on this processor.
#define APEM_KERNEL(kernel, function) \
  of_width(width_of(kernel), &N_SCALAR::function, &APEM_NARROW::function, &APEM_WIDE::function)

/// After a lambda's parameters: HWY_ATTR and HWY_INLINE in one.
#define APEM_INLINED HWY_ATTR __attribute__((always_inline))

/// Before a loop over the axes or the species, inside one over cells.
#define APEM_UNROLL _Pragma("GCC unroll 3")

#include <hwy/foreach_target.h>
