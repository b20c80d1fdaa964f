#include "apem/verification/studies.hpp"

#include <map>

#include "methods/methods.hpp"
#include "references/studies.hpp"
#include "robustness/methods.hpp"

namespace apem::verification {
namespace {

using Method = reports::StudyResult (*)(const Settings&, Runner&);

const std::map<std::string, Method>& methods() {
  static const std::map<std::string, Method> table{
      {"asymptotic-map", asymptotic_map},
      {"comparison", comparison},
      {"error-against-time", error_against_time},
      {"exact-solution", exact_solution},
      {"gauss-law", gauss_law},
      {"grid-refinement", grid_refinement},
      {"invariants", invariants},
      {"program-refinement", program_refinement},
      {"random-riemann", random_riemann},
      {"rest-over-jump", rest_over_jump},
      {"step-refinement", step_refinement},
      {"uniform-gyration", uniform_gyration},
  };
  return table;
}

}  // namespace

std::vector<std::string> study_methods() {
  std::vector<std::string> names;
  for (const auto& [name, method] : methods()) {
    names.push_back(name);
  }
  return names;
}

reports::StudyResult run_study(const Settings& study, Runner& runner) {
  return methods().at(study.choice("study.method", study_methods()))(study, runner);
}

}  // namespace apem::verification
