#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Samples n, qx, qy, Ey, Bz and the background, each where it lives, in the case's own units.
void sample_initial_data(Case& setup);

/// Completes a scaled case: Ex from the discrete Gauss law, the ghosts, the outer Bz and the vacuum
/// densities.
void complete_initial_data(Case& setup);

}  // namespace apem
