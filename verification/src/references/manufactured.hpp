#pragma once

#include "apem/verification/runner.hpp"
#include "references/harmonics.hpp"

namespace apem::verification {

/// Waves of finite size in every unknown of a uniform two-species case. They obey continuity and
/// Maxwell's equations exactly, so only the momentum equations need a source. Throws an InputError
/// for any other case, or one that carries a current.
HarmonicState manufactured_state(const Case& setup);

/// Runs a case that starts from that state. Half a step of the source comes before each step of the
/// scheme and half after it (Strang's splitting), which costs no scheme its order up to the second.
Run run_with_source(Case setup, const HarmonicState& exact);

}  // namespace apem::verification
