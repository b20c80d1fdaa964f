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

/// A scheme's steps, with the source split about each.
class ForcedSteps {
 public:
  ForcedSteps(const Case& setup, const HarmonicState& exact)
      : setup_(setup), exact_(exact), scheme_(setup.scheme->make(setup.model, setup.execution)) {}

  State step(const State& now, double end) {
    if (setup_.scheme->order <= 2) {
      return split(now, end);
    }
    const State whole = split(now, end);
    State next = split(split(now, (now.time + end) / 2), end);
    const std::vector<const Field*> coarse = whole.unknowns();
    const std::vector<Field*> fine = next.unknowns();
    for (std::size_t i = 0; i < fine.size(); ++i) {
      Field& field = *fine[i];
      field.for_each_index([&](Index k) { field[k] += (field[k] - (*coarse[i])[k]) / 3; });
    }
    return next;
  }

 private:
  State split(State now, double end) {
    const double dt = end - now.time;
    State next(setup_.model);
    add_source(dt / 2, now);
    scheme_->advance(now, dt, next);
    next.time = end;
    add_source(dt / 2, next);
    return next;
  }

  /// A cell's average is by Gauss's rule of two points.
  void add_source(double duration, State& state) {
    const Model& model = setup_.model;
    if (sources_.empty() || state.time != source_time_) {
      const double offset = model.grid.h() / std::sqrt(12.0);
      source_time_ = state.time;
      sources_ =
          mapped(setup_.scheme->holds_averages ? std::vector{-offset, offset} : std::vector{0.0},
                 [&](double at) { return manufactured_source(model, exact_, state.time, at); });
    }
    for (const std::vector<Fluid>& source : sources_) {
      kick(model, source, duration / static_cast<double>(sources_.size()), state);
    }
  }

  const Case& setup_;
  const HarmonicState& exact_;
  std::unique_ptr<Scheme> scheme_;
  std::vector<std::vector<Fluid>> sources_;
  double source_time_ = 0;
};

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
  ForcedSteps forced(setup, exact);
  while (static_cast<double>(run.tally.steps) < steps) {
    State next = forced.step(run.state, dt * static_cast<double>(++run.tally.steps));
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
