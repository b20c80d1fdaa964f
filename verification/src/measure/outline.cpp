#include "measure/outline.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "measure/profile.hpp"

namespace apem::verification {
namespace {

// Ratios of neighbouring gaps. Meshes are refined by 2 or 4, and Chebyshev's end gaps are as 1
// to 3.
constexpr double abrupt = 8;
constexpr double wider = 2.5;
/// On resolved data the slope changes about as much at one row as at the next.
constexpr double lone_kink = 10;

/// Gap g lies between rows g and g + 1.
struct Gaps {
  const std::vector<double>& x;
  const std::vector<double>& values;

  [[nodiscard]] std::size_t count() const { return x.size() - 1; }
  [[nodiscard]] double width(std::size_t g) const { return x[g + 1] - x[g]; }
  [[nodiscard]] double slope(std::size_t g) const { return (values[g + 1] - values[g]) / width(g); }
  [[nodiscard]] bool is_flat(std::size_t g) const {
    return g < count() && values[g] == values[g + 1];
  }
  [[nodiscard]] bool is_inner(std::size_t g) const { return g > 0 && g + 1 < count(); }

  [[nodiscard]] bool exceeds_a_neighbour(std::size_t g, double ratio) const {
    return (g > 0 && width(g) > ratio * width(g - 1)) ||
           (g + 1 < count() && width(g) > ratio * width(g + 1));
  }

  /// Two equal values may also straddle a smooth extremum.
  [[nodiscard]] bool is_flat_part(std::size_t g, bool outline) const {
    const bool straddles =
        is_inner(g) && slope(g - 1) * slope(g + 1) < 0 && !exceeds_a_neighbour(g, wider);
    return is_flat(g) && ((g > 0 && is_flat(g - 1)) || is_flat(g + 1) || (outline && !straddles));
  }
};

}  // namespace

bool varies(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, std::not_equal_to{}) != values.end();
}

bool looks_like_outline(const std::vector<double>& x, const std::vector<double>& values) {
  const Gaps gaps{x, values};
  const bool changes = varies(values);
  for (std::size_t g = 0; g < gaps.count(); ++g) {
    if (gaps.exceeds_a_neighbour(g, changes && gaps.is_flat(g) ? wider : abrupt)) {
      return true;
    }
  }
  return std::ssize(x) < interpolation_rows;
}

std::vector<std::size_t> corners_of(const std::vector<double>& x, const std::vector<double>& values,
                                    bool outline) {
  const Gaps gaps{x, values};
  std::vector<bool> ends_part(x.size());
  for (std::size_t g = 0; g < gaps.count(); ++g) {
    if (gaps.is_flat_part(g, outline) || gaps.width(g) == 0 ||
        (outline && gaps.exceeds_a_neighbour(g, abrupt))) {
      ends_part[g] = true;
      ends_part[g + 1] = true;
    }
  }
  const auto bend = [&](std::size_t row) {
    const bool inside = row > 0 && row < gaps.count() && !ends_part[row];
    return inside ? std::abs(gaps.slope(row) - gaps.slope(row - 1)) : 0.0;
  };
  std::vector<std::size_t> corners;
  for (std::size_t row = 1; row < gaps.count(); ++row) {
    if (ends_part[row] || bend(row) > lone_kink * std::max(bend(row - 1), bend(row + 1))) {
      corners.push_back(row);
    }
  }
  return corners;
}

}  // namespace apem::verification
