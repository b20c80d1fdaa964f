#include "kernels/width.hpp"

#include <algorithm>

namespace apem {
namespace {

#ifdef APEM_EMULATE_EIGHT_LANES
constexpr bool emulates_eight_lanes = true;
#else
constexpr bool emulates_eight_lanes = false;
#endif

/// The compiler's own test, which also asks whether the system saves these registers. Valgrind
/// hides AVX-512 from it.
Width widest_here() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  if (!avx2) {
    return Width::scalar;
  }
  return avx512 || emulates_eight_lanes ? Width::wide : Width::narrow;
#else
  return Width::narrow;  // NEON is part of AArch64, and elsewhere the scalar set stands in.
#endif
}

}  // namespace

Width width_of(Kernel kernel) {
  static const Width widest = widest_here();
  if (kernel == Kernel::automatic) {
    return widest;
  }
  const bool narrow = kernel == Kernel::avx2 && !emulates_eight_lanes;
  return std::min(widest, narrow ? Width::narrow : Width::scalar);
}

}  // namespace apem
