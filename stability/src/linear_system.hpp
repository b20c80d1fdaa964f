#pragma once

#include "apem/stability/amplification.hpp"
#include "matrix.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability {

/// The plasma's equations, linearised: dU/dt = A U for the wave U exp(iξ·r), with U as in `Layout`.
/// An unknown that is not followed has an empty row and column. It needs λ > 0.
Matrix linear_system(const UniformPlasma& plasma, WaveVector xi);

/// True if the streams move together, steadily and slower than light. Their energy in that frame
/// is then least in the uniform state, so no wave can grow.
bool has_no_free_energy(const UniformPlasma& plasma);

struct GrowingWaves {
  /// A, with λ raised as far as leaves the slow waves alone.
  Matrix system;
  /// Its eigenvalues whose real part is above rounding.
  std::vector<std::complex<double>> rates;
};

/// It takes λ = 0.
GrowingWaves growing_waves(UniformPlasma plasma, WaveVector xi);

/// The largest real part of those rates, or 0.
double physical_growth_rate(const UniformPlasma& plasma, WaveVector xi);

}  // namespace apem::stability
