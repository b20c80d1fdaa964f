#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace apem {

/// While it lives, this thread takes denormal numbers for zero. Near vacuum, and ahead of a wave,
/// they would cost up to a hundred cycles each.
#ifdef __SSE2__
class FlushDenormals {
 public:
  FlushDenormals() { _mm_setcsr(saved_ | flush_results | flush_operands); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x0040;
  unsigned saved_ = _mm_getcsr();
};
#else
struct FlushDenormals {};
#endif

}  // namespace apem
