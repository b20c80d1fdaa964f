#pragma once

#include <string>

#include "apem/verification/runner.hpp"

namespace apem::verification {

/// As `simulate`, on a serving rank. An error there is thrown here.
void simulate_on(int rank, Run& run, int samples);

}  // namespace apem::verification
