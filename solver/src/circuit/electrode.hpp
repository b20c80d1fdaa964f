#pragma once

#include <span>

#include "circuit.hpp"

namespace apem {

/// Ampère's law on an electrode's face,
///
///     stiffness · Ex + τ Σ Z flux(Ex) = drive.
///
/// The left side rises with Ex, which holds back the species of one sign and leaves the others
/// alone. A cold species is held back by any field, and at Ex = 0 takes whatever flux fits.
class ElectrodeFace {
 public:
  struct Answer {
    double Ex = 0;
    /// The derivative of Ex by the drive.
    double compliance = 0;
    /// The sign of the charges that are held back.
    double held_sign = 0;
    /// The part of its flux that a cold species of that sign keeps.
    double cold_share = 0;
  };

  ElectrodeFace(const Model& model, Side side, std::span<Circuit::Approach> approaches,
                double stiffness, double tau);

  /// With no stiffness the law may need an infinite field. The answer is then the field that cuts
  /// the fluxes held back to round-off.
  [[nodiscard]] Answer answer(double drive) const;
  /// A bound on |τ Σ Z flux|.
  [[nodiscard]] double most_charge() const;
  /// Writes the fluxes and returns Ex, both `weight` of the way from one answer to another.
  double settle(const Answer& near, const Answer& far, double weight);

 private:
  /// τ |Z| times the flux that no field holds back.
  [[nodiscard]] double charge_of(std::size_t s) const;
  /// W/T in a unit field. Infinite for a cold species.
  [[nodiscard]] double barrier_of(std::size_t s) const;
  [[nodiscard]] double flux_of(std::size_t s, const Answer& answer) const;

  const Model& model_;
  double outward_;
  std::span<Circuit::Approach> approaches_;
  double stiffness_;
  double tau_;
};

}  // namespace apem
