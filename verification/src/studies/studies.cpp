#include "apem/verification/studies.hpp"

#include "studies/methods.hpp"
#include "sweep/study_features.hpp"

namespace apem::verification {
namespace {

Methods own_methods() {
  return {{"asymptotic-map", asymptotic_map},
          {"comparison", comparison},
          {"error-against-time", error_against_time},
          {"exact-solution", grid_refinement},
          {"gauss-law", gauss_law},
          {"grid-refinement", grid_refinement},
          {"invariants", invariants},
          {"program-refinement", program_refinement},
          {"random-boxes", random_boxes},
          {"random-riemann", random_riemann},
          {"rest-over-jump", rest_over_jump},
          {"step-refinement", step_refinement},
          {"uniform-gyration", uniform_gyration}};
}

}  // namespace

Words study_methods() { return names_of(own_methods()); }

std::optional<Feature> feature_not_taken(const Settings& study, const SchemeInfo& scheme) {
  return first_not_taken(study_features(study), scheme.takes);
}

reports::StudyResult run_study(const Settings& study, Runner& runner) {
  return run_method(own_methods(), study, runner);
}

}  // namespace apem::verification
