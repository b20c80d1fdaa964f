#pragma once

#include <array>
#include <optional>

#include "circuit.hpp"
#include "tridiagonal.hpp"

namespace apem {

/// Gauss's law with Boltzmann electrons, of charge Z and temperature T. With Δ a difference across
/// a cell or a face,
///
///     Δ(stiffness · Ex)/h = the known charge + Z n,        Z Ex = T Δ(ln n)/h.
///
/// A side with a potential, given or that of a floating electrode, fixes n on the boundary. Any
/// other keeps its Ex.
class BoltzmannBalance {
 public:
  explicit BoltzmannBalance(const Model& model);

  /// Writes Ex, the electrons' density and the electrodes' fluxes. If it finds no solution, Ex and
  /// the density are NaN.
  void solve(Circuit& circuit, const State& now, double tau, double time, State& solved);

 private:
  void find_known_charge(Circuit& circuit, const State& now, double tau);
  /// ln n on a side, unless that keeps its Ex.
  [[nodiscard]] std::optional<double> boundary_log(const Circuit& circuit, const State& now,
                                                   Side side, double time) const;
  void start(const Circuit& circuit, const State& now, double time, State& solved);
  /// Takes a step of Newton's method, and says whether it was the last.
  bool improve(State& solved);
  /// Adds to Ex the field of a change in ln n, which is zero on the boundaries.
  void add_field_of(const Field& change, Field& Ex) const;

  const Model& model_;
  BoltzmannElectrons electrons_;
  /// Ex for a unit step in ln n across a face.
  double field_unit_;
  std::array<bool, 2> has_potential_{};
  /// Over h, on faces.
  Field stiffness_;
  Field known_charge_;
  Field log_n_;
  Field excess_;
  Field coupling_;
  Field residual_;
  Field step_;
  Tridiagonal system_;
};

}  // namespace apem
