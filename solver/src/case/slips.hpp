#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Warns of built-in names that [constants] changes, and of SI values that look like other units.
/// The case has been sampled, and is still in its own units.
void warn_of_slips(Case& setup);

/// The same for pressures, friction and drives, in a scaled case that has them.
void warn_of_slips_in_model(Case& setup);

}  // namespace apem
