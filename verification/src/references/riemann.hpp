#pragma once

#include <limits>

#include "references/tube.hpp"

namespace apem::verification {

/// The exact solution for a gas with no field, which starts from two uniform states that meet at
/// x = 0. Either may be vacuum, and with γ > 1 vacuum may open between them. Unless the species has
/// an energy equation, p = T nᵞ whatever the states say.
class RiemannSolution {
 public:
  /// Throws an InputError unless γ ≥ 1, no density is negative, and any gas has a pressure.
  RiemannSolution(Species species, GasState left, GasState right);

  /// The state at x/t = `speed`.
  [[nodiscard]] GasState at(double speed) const;

  /// Between two values of x/t, the state that has the exact means of what is conserved.
  [[nodiscard]] GasState average(double from, double to) const;

 private:
  /// These take the logarithm of the pressure behind a wave over that before it.
  [[nodiscard]] double shock_squeeze(double log_ratio) const;
  [[nodiscard]] double velocity_drop(const GasState& outer, double log_ratio) const;

  [[nodiscard]] double sound_in(const GasState& state) const;
  [[nodiscard]] GasState left_wave(const GasState& outer, double inner_ux, double speed) const;

  Species gas_;
  GasState left_;
  GasState right_;
  /// Of the pressure between the two waves.
  double log_p_ = -std::numeric_limits<double>::infinity();
  /// The velocity on the inner side of each wave. They differ only across vacuum.
  double inner_left_ = 0;
  double inner_right_ = 0;
};

/// Each fluid of a case that is two uniform states, as if it were alone, as averages over fine
/// cells. Throws an InputError for any other case.
Solution riemann_averages(const Case& setup);

/// The same for a quasi-neutral plasma with no B, whose species move as one gas.
Solution plasma_riemann_averages(const Case& setup);

}  // namespace apem::verification
