#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Lets expressions use qe, me, mp, amu, c, kB, eps0, mu0, eV (in kelvin) and kelvin.
void define_si_constants(Settings& settings);

/// Takes a case that was read in SI to the scaled system, and sets its units and λ. With the
/// reference density n₀, mass m and temperature T of [units],
///
///     u₀ = √(kT/m),  x₀ = c/ω_p,  t₀ = x₀/u₀,  E₀ = kT/(e x₀),  B₀ = E₀/u₀,  λ = u₀/c,
///
/// which is exact for any plasma: the references decide only the size of the scaled numbers.
void scale_from_si(Case& setup);

}  // namespace apem
