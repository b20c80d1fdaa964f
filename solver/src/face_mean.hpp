#pragma once

#include <numeric>

#include "apem/solver/model.hpp"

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

/// The sum over the cells of a function of a field, wherever that lives: a value on the boundary
/// counts half, and in a corner of the grid a quarter. 0 for a field that the model lacks.
template <class Function>
double cell_sum(const Grid& grid, const Field& field, const Function& function) {
  long double sum = 0;
  for (Index j = 0; j < field.rows() && field.size() > 0; ++j) {
    const auto values = field.row(j);
    long double in_row = 0;
    for (const double value : values) {
      in_row += function(value);
    }
    if (field.size() > grid.cells) {
      in_row -= function(values.front()) / 2.0L + function(values.back()) / 2.0L;
    }
    const bool on_boundary = field.rows() > grid.rows() && (j == 0 || j == grid.rows());
    sum += on_boundary ? in_row / 2 : in_row;
  }
  return static_cast<double>(sum);
}

}  // namespace apem
