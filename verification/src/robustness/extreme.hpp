#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace apem::verification {

/// The largest magnitude; NaN, which fails any check, if a value is NaN or there are none.
inline double largest_magnitude(std::span<const double> values) {
  if (values.empty() || std::ranges::any_of(values, [](double v) { return std::isnan(v); })) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const auto [least, most] = std::ranges::minmax(values);
  return std::max(-least, most);
}

}  // namespace apem::verification
