#pragma once

#include <array>
#include <optional>

#include "circuit.hpp"
#include "circuit/screening.hpp"

namespace apem {

/// Gauss's law with Boltzmann electrons, of charge Z and temperature T:
///
///     the charge that E accounts for (Screening) = the known charge + Z n,      Z E = T ∇ ln n.
///
/// A side with a potential, given or that of a floating electrode, fixes n on the boundary. Any
/// other keeps the E that crosses it. Newton's method runs to round-off, as only that keeps the
/// law.
class BoltzmannBalance {
 public:
  BoltzmannBalance(const Model& model, Execution execution);

  /// Writes E along the grid, the electrons' density and the electrodes' fluxes. If it finds no
  /// solution, E and the density are NaN.
  void solve(Circuit& circuit, const State& now, double tau, double time, State& solved);

  Screening screening;

 private:
  void find_known_charge(Circuit& circuit, const State& now, double tau);
  /// ln n on a side, unless that keeps its E.
  [[nodiscard]] std::optional<double> boundary_log(const Circuit& circuit, const State& now,
                                                   Side side, double time) const;
  void start(const Circuit& circuit, const State& now, double time, State& solved);
  /// Takes a step of Newton's method, and says whether it was the last.
  bool improve(State& solved);

  const Model& model_;
  BoltzmannElectrons electrons_;
  int threads_;
  /// On faces: the charge that the known current takes across, against the axis.
  std::array<Field, 2> moved_back_;
  Field known_charge_;
  Field log_n_;
  Field mass_;
  Field residual_;
  Field step_;
  /// Whether ln n has no digits left somewhere.
  bool lost_ = false;
};

}  // namespace apem
