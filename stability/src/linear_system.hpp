#pragma once

#include "apem/stability/amplification.hpp"
#include "matrix.hpp"

namespace apem::stability {

/// The Euler-Maxwell system linearised about the plasma: dU/dt = A U for the wave U exp(iξx), with
/// U as in `Layout`. It needs λ > 0.
Matrix linear_system(const UniformPlasma& plasma, double xi);

struct GrowingWaves {
  /// A, with λ raised as far as leaves the slow waves alone.
  Matrix system;
  /// Its eigenvalues whose real part is above rounding.
  std::vector<std::complex<double>> rates;
};

/// It takes λ = 0.
GrowingWaves growing_waves(UniformPlasma plasma, double xi);

/// The largest real part of those rates, or 0.
double physical_growth_rate(const UniformPlasma& plasma, double xi);

}  // namespace apem::stability
