#include "sweep/study_features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "apem/solver/errors.hpp"
#include "references/solution.hpp"

namespace apem::verification {
namespace {

/// A case may leave these keys to the sweep.
Settings completed(const Settings& study, Settings problem) {
  for (const auto& [key, swept] :
       {std::pair{"grid.cells", "sweep.cells"}, {"model.lambda", "sweep.lambda"}}) {
    if (study.has(swept)) {
      set_key(problem, key, study.numbers(swept).front());
    }
  }
  return problem;
}

}  // namespace

std::vector<Feature> study_features(const Settings& study) {
  if (study.entries("case").empty()) {
    return {};
  }
  std::set<Feature> found;
  for (const Problem& problem : study_problems(study)) {
    try {
      std::ranges::copy(features_of(data_of(completed(study, problem.settings)).model),
                        std::inserter(found, found.end()));
    } catch (const InputError&) {
      continue;
    }
  }
  return {found.begin(), found.end()};
}

void require_features(const Settings& study, std::string_view key, std::string_view taker,
                      std::span<const Feature> taken) {
  if (const auto missing = first_not_taken(study_features(study), taken)) {
    study.reject(key, fmt::format("{} does not take {}", taker, words_for(*missing)));
  }
}

Words left_out_schemes(const Settings& study) {
  Words sentences;
  if (study.has("study.schemes") && std::ranges::count(study.words("study.schemes"), "all") > 0) {
    const std::vector<Feature> needed = study_features(study);
    std::map<Feature, Words> names;
    for (const SchemeInfo* scheme : schemes()) {
      if (const auto missing = first_not_taken(needed, scheme->takes)) {
        names[*missing].push_back(scheme->name);
      }
    }
    for (const auto& [feature, group] : names) {
      sentences.push_back(
          fmt::format("Left out, for not taking {}: {}.", words_for(feature), joined(group)));
    }
  }
  return sentences;
}

}  // namespace apem::verification
