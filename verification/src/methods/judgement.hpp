#pragma once

#include <functional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"

/// The checks and claims that a study file states for itself. Each key of [measure] names a number
/// that the method finds; [check.NAME] and [claim.NAME] are expressions in those names.
namespace apem::verification {

using Words = std::vector<std::string>;

/// Finds the number that a measure's words describe, or rejects its key.
using Measurer = std::function<double(const std::string& key, const Words& words)>;

/// Adds the checks, the claims and the paragraphs of [notes]. The figures must be in `result`.
void judge(const Settings& study, const Measurer& measurer, reports::StudyResult& result);

/// The patterns of all those keys.
std::vector<std::string> with_judgement_keys(std::vector<std::string> patterns);

/// Splits at blanks.
Words words_of(const std::string& text);

}  // namespace apem::verification
