#pragma once

#include "apem/solver/settings.hpp"
#include "references/solution.hpp"

namespace apem::verification {

/// Solves a smooth, periodic case by Fourier collocation on about this many points along each axis,
/// with Odeint in time. Its error is estimated from a second solution on three quarters of the
/// points.
///
/// At λ > 0 it follows every oscillation, so its cost grows as 1/λ. At λ = 0 it solves the
/// quasi-neutral limit model, where E is whatever keeps ∇×B = J = Σ Z q. With ω² = Σ Z² n/M, and R
/// the rate of change of J under all other forces:
///
///     ω² E + ∇×∇×E = −R
///
/// In the electrostatic model J need only be solenoidal, and E is a gradient. Throws an InputError
/// if the case is not periodic, or at λ = 0 does not start on those constraints.
Solution spectral_solution(const Settings& problem, Index points);

}  // namespace apem::verification
