#include "apem/benchmarks/studies.hpp"

#include "timing/timed_run.hpp"

namespace apem::benchmarks {

std::vector<std::string> study_methods() { return {"cost-sweep", "three-way-cost"}; }

reports::StudyResult run_study(const Settings& study) {
  return study.choice("study.method", study_methods()) == "cost-sweep" ? cost_sweep(study)
                                                                       : three_way_cost(study);
}

}  // namespace apem::benchmarks
