#pragma once

#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"
#include "apem/verification/runner.hpp"

namespace apem::verification {

/// The values of `study.method` that `run_study` takes.
std::vector<std::string> study_methods();

/// Runs the study's cases and judges them. Throws an InputError for a bad study file.
reports::StudyResult run_study(const Settings& study, Runner& runner);

}  // namespace apem::verification
