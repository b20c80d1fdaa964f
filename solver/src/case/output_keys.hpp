#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Reads [output], for a case that has its grid, units and end time.
void read_output(Case& setup);

}  // namespace apem
