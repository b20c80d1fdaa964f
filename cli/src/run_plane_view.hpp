#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem::cli {

/// At cell centres: `rows[j][i]`.
using Rows = std::vector<std::vector<double>>;

/// The least and the greatest value that is not NaN.
struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void include(const std::vector<double>& values);
  [[nodiscard]] double reach() const { return std::max(-low, high); }
  /// By more than round-off.
  [[nodiscard]] bool varies() const { return high - low > 1e-11 * reach(); }
};

/// A quantity that people plot.
struct PlaneQuantity {
  /// When there is room for only some, the lowest are shown.
  enum class Rank { bulk_density, source_of_lines, bulk_pressure, Bz, density, field, other };

  /// With its unit, in an SI case.
  std::string label;
  Rows rows;
  Rank rank = Rank::other;
  /// It may have either sign.
  bool is_signed = true;
  /// The lines are drawn over it.
  bool lined = false;
  Extent extent{};
};

/// What is pictured of a state on a plane, in the case's units. All the states of a case have the
/// same quantities.
struct PlaneView {
  PlaneView(const Case& setup, const State& state);

  std::vector<double> x;
  std::vector<double> y;
  std::vector<PlaneQuantity> quantities;
  /// φ in the electrostatic model, and otherwise Az. Empty if it is uniform, or B has no part
  /// in the plane.
  Rows potential;
  /// What its contours are.
  std::string lines;
};

}  // namespace apem::cli
