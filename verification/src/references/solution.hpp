#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "measure/numbers.hpp"
#include "measure/profile.hpp"

namespace apem::verification {

/// A problem's solution at its end time, found without the schemes.
struct Solution {
  /// In the order of `study_columns`. One that it does not give is empty.
  std::vector<Profile> unknowns;
  /// An estimate of its own relative error.
  double error = 0;
  /// Empty, or that of each column, where they differ widely.
  std::vector<double> errors{};
};

/// A case that serves only for its model and data, whatever scheme it names.
inline Case data_of(Settings problem) { return Case(problem.set("scheme.name", "ap2")); }

/// Sets a key of a case. On a plane, `grid.cells` takes `grid.cells_y` with it, to the nearest
/// whole number that keeps their ratio.
template <class Value>
Settings& set_key(Settings& problem, std::string_view key, const Value& value) {
  if (key != "grid.cells" || !problem.has("grid.cells_y") || !problem.has(key)) {
    return problem.set(key, value);
  }
  const double ratio = problem.number("grid.cells_y") / problem.number(key);
  const double cells = problem.set(key, value).number(key);
  return problem.set("grid.cells_y", std::max(1.0, std::round(ratio * cells)));
}

/// Both ends of the grid, and evenly spaced points between them.
inline std::vector<double> points_across(const Grid& grid, Index intervals) {
  std::vector<double> x;
  for (Index k = 0; k <= intervals; ++k) {
    x.push_back(grid.x_min +
                grid.length() * static_cast<double>(k) / static_cast<double>(intervals));
  }
  return x;
}

}  // namespace apem::verification
