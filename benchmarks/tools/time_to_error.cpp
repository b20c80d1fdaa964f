#include "time_to_error.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "apem/solver/simulation.hpp"
#include "references/spectral.hpp"
#include "regression/statistics.hpp"

namespace apem::benchmarks {
namespace {

AccurateRun run_on(double cells, Settings& settings, const verification::Solution& exact) {
  Simulation simulation{Case(settings.set("grid.cells", cells))};
  simulation.run();
  AccurateRun run{cells, 0, simulation.tally().cpu_seconds};
  const std::vector<std::string> names = unknown_names(simulation.setup().model);
  for (std::size_t i = 0; i < names.size(); ++i) {
    verification::Profile profile =
        verification::profile_of(simulation.setup(), simulation.state(), names[i]);
    profile.kind = verification::Values::points;
    const double error = verification::relative_error(profile, exact.unknowns[i]);
    run.error = std::isnan(error) ? error : std::max(run.error, error);
  }
  return run;
}

}  // namespace

AccurateRun time_to_error(Settings settings, double target) {
  constexpr Index spectral_points = 128;
  constexpr int most_refinements = 6;
  constexpr int timings = 5;
  const verification::Solution exact = verification::spectral_solution(settings, spectral_points);
  const double order = Case(settings).scheme->order;

  // The second grid is within a factor of two or so, and predicts the third closely.
  AccurateRun run = run_on(128, settings, exact);
  for (int tries = 0; tries < 2 || (tries < most_refinements && run.error > target); ++tries) {
    run = run_on(std::ceil(1.005 * run.cells * std::pow(run.error / target, 1 / order)), settings,
                 exact);
  }
  if (!(run.error <= target && exact.error < target / 100)) {
    throw std::runtime_error("no grid was shown to reach the error asked for");
  }
  std::vector<double> seconds{run.seconds};
  while (std::ssize(seconds) < timings) {
    seconds.push_back(run_on(run.cells, settings, exact).seconds);
  }
  run.seconds = median(seconds);
  return run;
}

}  // namespace apem::benchmarks
