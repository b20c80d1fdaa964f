#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"
#include "apem/verification/runner.hpp"

namespace apem::verification {

/// The values of `study.method` that `run_study` takes.
std::vector<std::string> study_methods();

/// The first feature of the study's cases that the scheme does not take, if there is one.
std::optional<Feature> feature_not_taken(const Settings& study, const SchemeInfo& scheme);

/// Runs the study's cases and judges them. Throws an InputError for a bad study file.
reports::StudyResult run_study(const Settings& study, Runner& runner);

}  // namespace apem::verification
