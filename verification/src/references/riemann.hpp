#pragma once

#include <array>

#include "references/solution.hpp"

namespace apem::verification {

struct GasState {
  double n = 0;
  double ux = 0;
  double uy = 0;

  bool operator==(const GasState&) const = default;
};

/// The exact solution for a gas with p = T nᵞ and no field, which starts from two uniform states
/// that meet at x = 0. Either may be vacuum, and with γ > 1 vacuum may open between them.
class RiemannSolution {
 public:
  /// Throws an InputError unless T > 0, γ ≥ 1 and no density is negative.
  RiemannSolution(Species species, GasState left, GasState right);

  /// The state at x/t = `speed`.
  [[nodiscard]] GasState at(double speed) const;

  /// The exact means of n, n ux and n uy between two values of x/t.
  [[nodiscard]] std::array<double, 3> average(double from, double to) const;

  /// The density between the two waves.
  [[nodiscard]] double plateau() const { return plateau_; }

 private:
  [[nodiscard]] double velocity_drop(double outer_n, double log_n) const;
  [[nodiscard]] GasState left_wave(GasState outer, double inner_ux, double speed) const;

  Species gas_;
  GasState left_;
  GasState right_;
  double plateau_ = 0;
  /// The velocity on the inner side of each wave. They differ only across vacuum.
  double inner_left_ = 0;
  double inner_right_ = 0;
};

/// The fluids of a case that is two uniform states, with no field, as averages over fine cells.
/// Throws an InputError for any other case.
Solution riemann_averages(const Case& setup);

}  // namespace apem::verification
