#pragma once

#include "apem/solver/case.hpp"
#include "references/solution.hpp"

/// Two solutions for a plasma with no pressure. Each throws an InputError for a case that it does
/// not describe.
namespace apem::verification {

/// n, nux and Ex of one periodic fluid that starts over a neutral background n₀(x), with any
/// velocity along x, until its elements cross. Odeint follows the element that starts at x₀:
///
///     x' = u,   u' = (Z/M) E,   λ² E' = −Z n₀(x) u,   λ² J'' = (Z²/M) (n₀(x₀) − n₀(x) J)
///
/// where J = ∂x/∂x₀ and n = n₀(x₀)/J. Over a background that varies, the motion is not harmonic.
Solution cold_oscillation(const Case& setup);

/// Ey and Bz as a weak pulse enters an open grid and crosses plasma at rest with no field. Each run
/// of equal cells is a uniform layer, where a frequency ω has the wave number √(λ²ω² − Σ Z² n/M),
/// and outside the grid is vacuum. The pulse must start and end smoothly within the run.
Solution slab_crossing(const Case& setup);

}  // namespace apem::verification
