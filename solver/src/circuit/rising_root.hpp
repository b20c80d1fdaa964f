#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace apem {

/// A rising function at one point. A value within `round_off` of zero counts as zero.
struct RisingSample {
  double value = 0;
  double slope = 0;
  double round_off = 0;
};

/// A root lies `weight` of the way from `near` to `far`. These are equal, or neighbouring doubles
/// between which the function leaps over zero.
struct RisingRoot {
  double near = 0;
  double far = 0;
  double weight = 0;
};

/// Halves the count of doubles between two, so that 64 halvings find a root of any size.
inline double middle_double(double low, double high) {
  if (low < 0 && high > 0) {
    return 0;
  }
  const auto rank = [](double x) { return std::bit_cast<std::uint64_t>(std::fabs(x)); };
  return std::copysign(std::bit_cast<double>((rank(low) + rank(high)) / 2), low + high);
}

/// Newton's method from `x`, with bisection whenever that leaves the bracket or is slow. It gives
/// NaN if the function does.
template <class Function>
RisingRoot rising_root(const Function& f, double low, double high, double x) {
  constexpr int plain_bisections = 16;
  // The sizes of the function at `low` and at `high`.
  double below = std::numeric_limits<double>::infinity();
  double above = below;
  for (int bisections = 0;;) {
    const RisingSample at = f(x);
    const double size = std::fabs(at.value);
    if (std::isnan(size)) {
      return {size, size, 0};
    }
    if (size <= at.round_off) {
      return {x, x, 0};
    }
    double& size_before = at.value < 0 ? below : above;
    const bool gained = size < size_before / 2;
    size_before = size;
    (at.value < 0 ? low : high) = x;
    if (!(std::nextafter(low, high) < high)) {
      return below < above ? RisingRoot{low, high, below / (below + above)}
                           : RisingRoot{high, low, above / (below + above)};
    }
    const double newton = x - at.value / at.slope;
    x = newton == x ? std::nextafter(x, at.value < 0 ? high : low) : newton;
    if (!gained || !(low < x && x < high)) {
      x = ++bisections <= plain_bisections ? low + (high - low) / 2 : middle_double(low, high);
    }
  }
}

}  // namespace apem
