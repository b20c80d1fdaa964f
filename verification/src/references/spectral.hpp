#pragma once

#include "apem/solver/settings.hpp"
#include "references/solution.hpp"

namespace apem::verification {

/// Solves a smooth, periodic case by Fourier collocation on about this many points, with Odeint in
/// time. Its error is estimated from a second solution on three quarters of the points.
///
/// At λ > 0 it follows every oscillation, so its cost grows as 1/λ. At λ = 0 it solves the
/// quasi-neutral limit model, where E is whatever keeps Σ Z qx = 0 and ∂x Bz + Σ Z qy = 0:
///
///     ω² Ex = Σ Z [∂x (qx²/n + p/M) − (Z/M) qy Bz],                 ω² = Σ Z² n/M
///     ω² Ey − ∂xx Ey = Σ Z [∂x (qx qy/n) + (Z/M) qx Bz]
///
/// Throws an InputError if the case is not periodic, or at λ = 0 does not start on those
/// constraints.
Solution spectral_solution(const Settings& problem, Index points);

}  // namespace apem::verification
