#pragma once

#include "apem/verification/studies.hpp"

/// The study methods that rest on the independent references. docs/references.md gives their keys.
namespace apem::verification {

/// Holds each scheme to its order against an exact or spectral solution.
reports::StudyResult exact_solution(const Settings& study, Runner& runner);

/// Errors and steps over (h, λ), down to the quasi-neutral limit.
reports::StudyResult asymptotic_map(const Settings& study, Runner& runner);

}  // namespace apem::verification
