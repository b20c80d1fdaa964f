#pragma once

#include "apem/stability/amplification.hpp"
#include "matrix.hpp"

namespace apem::stability {

/// The Euler-Maxwell system linearised about the plasma: dU/dt = A U for the wave U exp(iξx), with
/// U as in `Layout`. It needs λ > 0.
Matrix linear_system(const UniformPlasma& plasma, double xi);

/// The largest real part of an eigenvalue of A, and 0 if that is only rounding. It takes λ = 0.
double physical_growth_rate(UniformPlasma plasma, double xi);

}  // namespace apem::stability
