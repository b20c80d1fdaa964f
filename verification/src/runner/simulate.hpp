#pragma once

#include <functional>

#include "apem/verification/runner.hpp"

namespace apem::verification {

/// Takes `run.setup` to its end or its breakdown, and fills in the rest of `run`. Now and then
/// `proceed` is told the fraction done; if it returns false, the run is abandoned and so does this.
bool simulate(Run& run, int samples, const std::function<bool(double)>& proceed);

/// Runs the case here and afresh, until it has passed this fraction of its end time. A short run is
/// repeated, for the least of its times.
Run timed_run(const Case& setup, double fraction = 1);

}  // namespace apem::verification
