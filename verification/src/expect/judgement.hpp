#pragma once

#include <set>

#include "apem/reports/result.hpp"
#include "sweep/sweep.hpp"

namespace apem::verification {

/// Adds what a study file states for itself. Each key of [measure] names a number; [check.NAME],
/// [claim.NAME] and [notes] have expressions in those names. The figures must be in `result`.
/// Returns the runs whose breakdown a measure watches.
std::set<const Run*> judge(Sweeps& sweeps, reports::StudyResult& result);

}  // namespace apem::verification
