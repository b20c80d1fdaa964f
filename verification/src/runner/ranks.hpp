#pragma once

#include <string>

#include "apem/verification/runner.hpp"

namespace apem::verification {

/// The ranks that wait for this process's runs, numbered from 1. There are none outside
/// `with_ranks`.
int serving_ranks();

/// As `simulate`, on a serving rank. An error there is thrown here.
void simulate_on(int rank, Run& run, int samples);

}  // namespace apem::verification
