#pragma once

#include <span>

#include "sweep/keys.hpp"

/// Which schemes and methods can take the models of a study's cases.
namespace apem::verification {

/// Those of any of the study's problems. A problem that cannot be read has none: its method will
/// say what is wrong with it.
std::vector<Feature> study_features(const Settings& study);

/// Rejects `key` if the study has any other feature. `taker` is as in "the scheme ap".
void require_features(const Settings& study, std::string_view key, std::string_view taker,
                      std::span<const Feature> taken);

/// A sentence for each reason that "all" leaves schemes out of `study.schemes`.
Words left_out_schemes(const Settings& study);

}  // namespace apem::verification
