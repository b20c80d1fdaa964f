#include "runner/simulate.hpp"

#include <algorithm>
#include <cmath>

#include "apem/solver/budget.hpp"
#include "apem/solver/errors.hpp"
#include "runner/invariants.hpp"

namespace apem::verification {
namespace {

constexpr Index cell_updates_between_reports = 4'000'000;

/// Follows a run step by step, and keeps its invariants at evenly spaced times.
class Recorder {
 public:
  Recorder(Run& run, int samples, const Simulation& simulation)
      : run_(run),
        samples_(samples),
        budget_(simulation),
        unknowns_(run.setup.model),
        first_entropies_(least_entropies(run.setup.model, run.setup.initial)),
        min_pressure_(simulation.extremes().min_pressure) {}

  void follow(const Simulation& simulation) {
    if (samples_ == 0) {
      return;
    }
    budget_.follow(simulation);
    min_pressure_ = std::min(min_pressure_, simulation.extremes().min_pressure);
    if (simulation.state().time >= next_time_) {
      sample(simulation);
    }
  }

  void sample(const Simulation& simulation) {
    const std::int64_t steps = simulation.tally().steps;
    const State& state = simulation.state();
    if (samples_ == 0 || (!run_.history.empty() && run_.history.back().steps == steps)) {
      return;
    }
    const Model& model = run_.setup.model;
    const Balance balance = budget_.balance(simulation);
    run_.history.push_back({.time = state.time,
                            .steps = steps,
                            .gauss_residual = gauss_residual(model, state),
                            .mass_defect = mass_defect(model.grid, run_.setup.initial, state),
                            .energy = balance.energy.total(),
                            .energy_entered = balance.entered,
                            .asymmetry = asymmetry(unknowns_, state),
                            .free_energy = balance.energy.free(),
                            .dissipated = balance.dissipated,
                            .min_pressure = min_pressure_,
                            .entropy_loss = entropy_loss(model, first_entropies_, state),
                            .divergence_of_B = divergence_of_B(model, state)});
    const double interval = run_.setup.end_time / samples_;
    next_time_ = (std::floor(state.time / interval) + 1) * interval;
  }

 private:
  Run& run_;
  int samples_;
  EnergyBudget budget_;
  Unknowns unknowns_;
  std::vector<double> first_entropies_;
  double min_pressure_;
  double next_time_ = 0;
};

}  // namespace

bool simulate(Run& run, int samples, const std::function<bool(double)>& proceed) {
  Simulation simulation(run.setup);
  Recorder recorder(run, samples, simulation);
  const Index stride =
      std::max<Index>(1, cell_updates_between_reports / run.setup.model.grid.cell_count());
  recorder.sample(simulation);
  try {
    while (!simulation.finished()) {
      simulation.run([&](const Simulation& now) {
        recorder.follow(now);
        return now.tally().steps % stride == 0;
      });
      if (!simulation.finished() && !proceed(simulation.state().time / run.setup.end_time)) {
        return false;
      }
    }
  } catch (const Breakdown& breakdown) {
    run.breakdown = breakdown.what();
  }
  recorder.sample(simulation);
  run.state = simulation.state();
  run.tally = simulation.tally();
  return true;
}

Run timed_run(const Case& setup, double fraction) {
  constexpr double long_enough = 0.005;
  constexpr int most_tries = 20;
  Run run{setup};
  double least = INFINITY;
  double spent = 0;
  for (int tries = 0; tries < most_tries && spent < long_enough && run.finished(); ++tries) {
    Simulation simulation(setup);
    try {
      simulation.run(
          [&](const Simulation& now) { return now.state().time >= fraction * setup.end_time; });
    } catch (const Breakdown& error) {
      run.breakdown = error.what();
    }
    run.state = simulation.state();
    run.tally = simulation.tally();
    spent += run.tally.cpu_seconds;
    least = run.tally.cpu_seconds = std::min(least, run.tally.cpu_seconds);
  }
  return run;
}

}  // namespace apem::verification
