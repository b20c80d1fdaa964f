#pragma once

#include "runner/simulate.hpp"
#include "studies/method.hpp"

namespace apem::benchmarks {

reports::StudyResult cost_sweep(const Settings& study, verification::Sweeps& sweeps);
reports::StudyResult three_way_cost(const Settings& study, verification::Sweeps& sweeps);

}  // namespace apem::benchmarks
