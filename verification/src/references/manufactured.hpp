#pragma once

#include "references/harmonics.hpp"

namespace apem::verification {

/// Waves of finite size in every unknown of a uniform two-species case. They obey continuity and
/// Maxwell's equations exactly, so only momentum and pressure need a source. Throws an InputError
/// for any other case, or one that carries a current.
HarmonicState manufactured_state(const Case& setup);

/// For each species, the sources of q and of p in each cell: what the exact state leaves of their
/// equations, at `offset` from the centre.
std::vector<Fluid> manufactured_source(const Model& model, const HarmonicState& exact, double t,
                                       double offset = 0);

}  // namespace apem::verification
