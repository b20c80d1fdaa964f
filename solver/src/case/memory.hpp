#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Refuses a case that would pass `run.max_memory_gb`. It needs the grid, the species and the
/// scheme, and no field.
void check_memory(Case& setup);

}  // namespace apem
