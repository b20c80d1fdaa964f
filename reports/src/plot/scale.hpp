#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"

namespace apem::reports {

// Beyond these, a range with its margins would overflow.
constexpr double largest_drawable = 1e250;
constexpr double smallest_drawable = 1e-250;

/// Whether a value has a place on a linear or a log axis.
inline bool drawable(double value, bool log) {
  return std::abs(value) <= largest_drawable && (!log || value >= smallest_drawable);
}

struct Tick {
  double value = 0;
  /// In gnuplot's enhanced text. Empty for a minor tick.
  std::string label;
};

/// An axis with its range decided, which is never empty.
class Scale {
 public:
  Scale() = default;
  /// Covers the values and a `margin` of their span at each end that the axis leaves free.
  Scale(const Axis& axis, std::span<const double> values, double margin);

  [[nodiscard]] bool log() const { return log_; }
  /// The length of the range, in decades on a log axis.
  [[nodiscard]] double span() const { return high_ - low_; }
  /// From 0 at one end of the axis to 1 at the other.
  [[nodiscard]] double fraction(double value) const;
  [[nodiscard]] double value_at(double fraction) const;
  [[nodiscard]] bool shows(double value) const;

  /// Round values, with labels on no more than about `labels` of them.
  [[nodiscard]] std::vector<Tick> ticks(int labels) const;

 private:
  [[nodiscard]] double coordinate(double value) const;

  bool log_ = false;
  double low_ = 0;
  double high_ = 1;
};

/// The width of the longest label, in characters.
double label_width(const std::vector<Tick>& ticks);

}  // namespace apem::reports
