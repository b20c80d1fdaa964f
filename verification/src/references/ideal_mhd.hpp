#pragma once

#include "references/tube.hpp"

namespace apem::verification {

/// A shock tube of ideal MHD, for a case whose species each have an energy equation: their
/// densities and fluxes, the total pressure, By and Bz.
///
/// A tube may hold compound waves, which an exact solver would have to choose among. So this is a
/// plain finite-volume solution on about so many cells: HLL fluxes, MC slopes and Hancock's step.
/// Each column's error is estimated from a solution half as fine. Throws an InputError for a case
/// that is no `plasma_tube`, or if a pressure or density does not stay positive.
Solution ideal_mhd(const Case& setup, Index cells);

}  // namespace apem::verification
