#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Reads [time] and the limit on steps, for a case that has its scheme, units and λ.
void read_time(Case& setup);

/// Finds how fast the drives change before the end time, for a case that is otherwise complete.
void follow_drives(Case& setup);

}  // namespace apem
