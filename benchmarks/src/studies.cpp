#include "apem/benchmarks/studies.hpp"

#include "timing/timing.hpp"

namespace apem::benchmarks {
namespace {

verification::Methods own_methods() {
  return {{"cost-sweep", cost_sweep}, {"three-way-cost", three_way_cost}};
}

}  // namespace

std::vector<std::string> study_methods() { return verification::names_of(own_methods()); }

reports::StudyResult run_study(const Settings& study) {
  verification::Runner runner;
  return run_method(own_methods(), study, runner);
}

}  // namespace apem::benchmarks
