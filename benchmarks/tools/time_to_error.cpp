#include "time_to_error.hpp"

#include <cmath>
#include <stdexcept>

#include "references/spectral.hpp"
#include "regression/statistics.hpp"
#include "runner/simulate.hpp"
#include "sweep/sweep.hpp"

namespace apem::benchmarks {

AccurateRun time_to_error(Settings settings, double target) {
  using namespace verification;
  constexpr int most_refinements = 6;
  const Solution exact = spectral_solution(settings, 128);
  const double order = Case(settings).scheme->order;
  const auto run_on = [&](double cells) {
    const Run run = timed_run(Case(settings.set("grid.cells", cells)));
    const auto error = [&](const Unknown& unknown) {
      return relative_error(solution_of(run, unknown, {.values = Values::points}),
                            exact.unknowns[unknown.index]);
    };
    return AccurateRun{cells, largest(mapped(Unknowns(run.setup.model), error)),
                       run.tally.cpu_seconds};
  };
  // The second grid is within a factor of two or so, and predicts the third closely.
  AccurateRun run = run_on(128);
  for (int tries = 0; tries < 2 || (tries < most_refinements && run.error > target); ++tries) {
    run = run_on(std::ceil(1.005 * run.cells * std::pow(run.error / target, 1 / order)));
  }
  if (!(run.error <= target && exact.error < target / 100)) {
    throw std::runtime_error("no grid was shown to reach the error asked for");
  }
  run.seconds =
      median(mapped(std::vector(5, run.cells), [&](double n) { return run_on(n).seconds; }));
  return run;
}

}  // namespace apem::benchmarks
