#include <fmt/format.h>

#include <cmath>

#include "references/manufactured.hpp"
#include "sweep/sweep.hpp"

namespace apem::verification {
namespace {

void kick(const Model& model, const std::vector<Fluid>& source, double duration, State& state) {
  for (std::size_t s = 0; s < source.size(); ++s) {
    for (Field Fluid::* const part : {&Fluid::qx, &Fluid::qy, &Fluid::qz, &Fluid::p}) {
      Field& field = state.fluids[s].*part;
      for (Index k = 0; k < field.size(); ++k) {
        field[k] += duration * (source[s].*part)[k];
      }
    }
  }
  fill_ghosts(model, state);
}

}  // namespace

Run run_with_source(const Case& setup, const HarmonicState& exact) {
  Run run{setup};
  const Model& model = setup.model;
  run.state = setup.initial;
  const double steps = std::ceil(setup.end_time / setup.step_for(survey(model, run.state)));
  if (!(steps <= static_cast<double>(setup.max_steps))) {
    setup.settings.reject("run.max_steps", fmt::format("the run needs {:g} steps", steps));
  }
  const double dt = setup.end_time / steps;
  const auto scheme = setup.scheme->make(model, setup.execution);
  State next(model);
  std::vector<Fluid> source = manufactured_source(model, exact, 0);
  while (static_cast<double>(run.tally.steps) < steps) {
    kick(model, source, dt / 2, run.state);
    scheme->advance(run.state, dt, next);
    next.time = dt * static_cast<double>(++run.tally.steps);
    source = manufactured_source(model, exact, next.time);
    kick(model, source, dt / 2, next);
    if (const Extremes now = survey(model, next);
        !now.finite || now.min_density <= 0 || now.min_pressure < 0) {
      run.breakdown = fmt::format("the state went negative or non-finite at t = {:g}", next.time);
      break;
    }
    std::swap(run.state, next);
  }
  return run;
}

}  // namespace apem::verification
