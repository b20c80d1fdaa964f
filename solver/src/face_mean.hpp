#pragma once

#include <numeric>

#include "apem/solver/field.hpp"

namespace apem {

/// Over the grid, by the trapezoidal rule. 0 for a field that the model lacks.
inline double mean_on_faces(const Field& faces) {
  const auto values = faces.values();
  if (values.empty()) {
    return 0;
  }
  const long double sum = std::accumulate(values.begin(), values.end(), 0.0L);
  return static_cast<double>((sum - (values.front() + values.back()) / 2) / (faces.size() - 1));
}

}  // namespace apem
