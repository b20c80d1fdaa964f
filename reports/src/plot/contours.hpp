#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "apem/reports/result.hpp"
#include "plot/curve.hpp"

namespace apem::reports {

/// The least and the greatest of the values that have a place on an axis.
struct Range {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void include(std::span<const double> values, bool log);
  void include(const std::vector<std::vector<double>>& values, bool log = false);
  [[nodiscard]] bool empty() const { return low > high; }
};

/// Evenly spaced inside the range. None if its ends differ by round-off alone.
std::vector<double> even_levels(Range range);

/// The map's contours, with a gap before each, in no more points than a picture can show. They end
/// at the outermost centres, and at NaN.
Curve contours_of(const Map& map, const Scale& x, const Scale& y);

}  // namespace apem::reports
