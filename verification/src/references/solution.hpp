#pragma once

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
