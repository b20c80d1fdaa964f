#include "apem/stability/studies.hpp"

#include "studies/common.hpp"

namespace apem::stability {
namespace {

/// These methods linearise a step, and so sweep no runs.
template <auto method>
reports::StudyResult analysis(const Settings& study, verification::Sweeps& /*sweeps*/) {
  return method(study);
}

verification::Methods own_methods() {
  using namespace methods;
  return {{"polynomial-roots", analysis<polynomial_roots>},
          {"stable-step", analysis<stable_step>},
          {"declared-stability", analysis<declared_stability>},
          {"stability-sweep", analysis<stability_sweep>},
          {"mach-limit", analysis<mach_limit>},
          {"two-fluid-limit", analysis<two_fluid_limit>},
          {"two-stream", analysis<two_stream>},
          {"magnetic-force", analysis<magnetic_force>},
          {"dispersion", analysis<dispersion>},
          {"seeded-growth", analysis<seeded_growth>},
          {"streaming-growth", analysis<streaming_growth>}};
}

}  // namespace

std::vector<std::string> study_methods() { return verification::names_of(own_methods()); }

reports::StudyResult run_study(const Settings& study) {
  verification::Runner runner;
  return run_method(own_methods(), study, runner);
}

}  // namespace apem::stability
