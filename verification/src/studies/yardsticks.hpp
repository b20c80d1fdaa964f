#pragma once

#include <vector>

#include "measure/profile.hpp"
#include "sweep/trials.hpp"

namespace apem::verification {

/// What errors in one column are measured against, in the case's units.
struct Yardstick {
  /// The uniform value that the column's waves ride on.
  double background = 0;
  double scale = 0;
  /// Differences below this are rounding.
  double noise = 0;
  bool uniform = false;
  bool starts_uniform = false;
  /// The scale comes from a larger component of the same vector.
  bool minor = false;
};

Profile final_column(const Run& run, const Unknown& unknown);

/// One for each of `final_columns`.
std::vector<Yardstick> yardsticks_of(const Trials& trials);

}  // namespace apem::verification
