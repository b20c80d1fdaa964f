#pragma once

#include <vector>

#include "matrix.hpp"
#include "periodic_plasma.hpp"

namespace apem::stability {

/// The derivative of one step at a uniform state, from the step's response to an impulse in each
/// unknown. Harmonic j has ξ = 2πj/(cells · h), and its amplitudes are in units of `scales(dt)`.
class Linearisation {
 public:
  /// `share` scales every impulse.
  Linearisation(PeriodicPlasma& grid, double dt, double share = 1);

  [[nodiscard]] Matrix amplification_matrix(Harmonic wave) const;

  /// The matrix on the states that obey the constraints, if it keeps them; else on all states.
  struct Restriction {
    Matrix matrix;
    /// Takes the matrix's coordinates to all the unknowns.
    Matrix basis;
    int constraints = 0;
  };
  [[nodiscard]] Restriction restriction(Harmonic wave) const;

 private:
  [[nodiscard]] Matrix constraints(Harmonic wave) const;

  UniformPlasma plasma_;
  Layout at_;
  std::vector<Index> followed_;
  Eigen::VectorXd scales_;
  /// The size of each unknown during the probes, to which its rounding is proportional.
  Eigen::VectorXd rounded_;
  /// How many times a smaller impulse than usual magnifies that in the response to each.
  Eigen::VectorXd coarseness_;
  /// What a stray E does to the densities and pressures, to any scale.
  Eigen::VectorXd displaced_;
  /// As in `Responses`.
  Eigen::MatrixXd responses_;
};

double wave_number(const UniformPlasma& plasma, Index wave);
WaveVector wave_vector(const UniformPlasma& plasma, Harmonic wave);

}  // namespace apem::stability
