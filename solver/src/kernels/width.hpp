#pragma once

#include "apem/solver/scheme.hpp"

namespace apem {

/// The sets of kernels: one lane; up to four, as AVX2 and NEON have; and eight.
enum class Width { scalar, narrow, wide };

/// The widest set that `kernel` allows and this processor can run.
Width width_of(Kernel kernel);

template <class Function>
Function of_width(Width width, Function scalar, Function narrow, Function wide) {
  if (width == Width::scalar) {
    return scalar;
  }
  return width == Width::narrow ? narrow : wide;
}

}  // namespace apem
