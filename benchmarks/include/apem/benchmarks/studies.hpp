#pragma once

#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"

namespace apem::benchmarks {

/// The values of `study.method` that `run_study` takes.
std::vector<std::string> study_methods();

/// Times the study's runs, one at a time and afresh. Its checks rest on counts, never on the clock.
/// Throws an InputError for a bad study file.
reports::StudyResult run_study(const Settings& study);

}  // namespace apem::benchmarks
