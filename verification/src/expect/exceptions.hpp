#pragma once

#include "apem/reports/result.hpp"
#include "sweep/sweep.hpp"

/// Checks that a study sets apart. Each is named by some words of its name, as in "Ey ap2 order".
namespace apem::verification {

/// Takes out those that `expect.except` lists, and says so.
void drop_excepted(const Sweeps& sweeps, reports::StudyResult& result);

/// Marks those that each [known.NAME] lists as known defects. One that is gone, worse or no longer
/// measured fails.
void mark_known_defects(const Settings& study, reports::StudyResult& result);

}  // namespace apem::verification
