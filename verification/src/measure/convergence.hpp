#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "measure/numbers.hpp"
#include "measure/profile.hpp"

namespace apem::verification {

/// One quantity, computed at decreasing spacings in x or t. A run that broke down is all NaN.
struct Sweep {
  std::vector<double> h;
  std::vector<Profile> solutions;
  /// Without one, each solution is compared with the next.
  std::shared_ptr<const Profile> reference{};
  /// Its own relative error, if that is known: 0 for an exact solution.
  std::optional<double> reference_error{};
  /// What printing the numbers has added to the last error, in the L1 norm.
  double rounding = 0;
};

struct Errors {
  /// Relative, coarsest first.
  std::vector<double> values;
  /// One fewer.
  std::vector<double> orders;
  double fitted_order = not_measured;

  [[nodiscard]] double finest() const { return values.empty() ? not_measured : values.back(); }
  [[nodiscard]] double finest_order() const {
    return orders.empty() ? not_measured : orders.back();
  }
};

/// What the three finest solutions say of the finest, u, with no help from the reference. If it
/// differs by d from the one before, whose spacing is r times longer, the limit is u + d/(rᵖ − 1).
struct Richardson {
  double order = not_measured;
  /// |d|/(rᵖ − 1), relative to u.
  double error = not_measured;
  /// Roache's grid convergence index: that error with a safety factor of 1.25.
  double gci = not_measured;
  /// The error of that limit against the reference.
  double extrapolated_error = not_measured;
};

/// rᵖ − 1.
double richardson_gain(double ratio, double order);

inline constexpr double gci_safety_factor = 1.25;

struct Convergence {
  /// The spacing of each error.
  std::vector<double> h;
  std::array<Errors, 3> by_norm{};
  /// The norm of all that follows.
  Norm norm = Norm::l1;
  Richardson richardson{};
  /// There is no reference, so the errors are differences from the next solution.
  bool successive = false;
  /// The reference's own. If that is not known: the least that the solutions show it to be.
  double reference_error = 0;
  /// Every error is round-off, so there is no order to find.
  bool exact = false;
  /// The last two orders differ, or the error is not falling.
  bool not_asymptotic = false;
  /// The reference's own error is over 15% of the finest error, which shifts the last order.
  bool reference_too_coarse = false;
  /// So is the rounding of the printed numbers.
  bool too_few_digits = false;

  [[nodiscard]] const Errors& errors() const { return by_norm.at(static_cast<std::size_t>(norm)); }
};

Convergence measure_convergence(const Sweep& sweep, Norm norm = Norm::l1);

/// A reference judges no error unless its own is at most this share of that.
inline constexpr double tolerable_reference = 1.0 / 3;

struct ErrorCurve {
  /// Empty if the study has one problem.
  std::string problem;
  /// A scheme's name, or empty.
  std::string solver;
  std::string column;
  Convergence convergence;
  /// The cells or the step of each solution.
  std::vector<double> levels;

  [[nodiscard]] std::string name() const { return joined({problem, solver, column}); }
  [[nodiscard]] const Errors& errors() const { return convergence.errors(); }
};

/// At each level, the largest error of any of one ladder's curves.
ErrorCurve worst_curve(const std::vector<ErrorCurve>& curves);

}  // namespace apem::verification
