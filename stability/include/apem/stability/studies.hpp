#pragma once

#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"

namespace apem::stability {

/// The values of `study.method` that `run_study` takes.
std::vector<std::string> study_methods();

/// Runs a stability study. Throws an InputError for a bad study file.
reports::StudyResult run_study(const Settings& study);

}  // namespace apem::stability
