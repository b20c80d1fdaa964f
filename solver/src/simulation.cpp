#include "apem/solver/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <utility>

#include "breakdown.hpp"
#include "outer_plasma.hpp"
#include "schemes/longitudinal.hpp"
#include "unknown_kinds.hpp"

namespace apem {
namespace {

// A step this much shorter than the longest so far has collapsed.
constexpr double collapse_ratio = 1e-6;

// A step may stretch by this much to land on a time, so that rounding never adds one.
constexpr double landing_slack = 1e-9;

// A step may be this many times as long as the state it leads to would ask for.
constexpr double tolerated_excess = 2;

// A step is a sliver below this fraction of the one before.
constexpr double sliver_ratio = 1.0 / 3;

/// Adds the processor time of its lifetime to a total.
class CpuTimer {
 public:
  // Several simulations may share a process, so one that has one thread counts only that.
  CpuTimer(int threads, double& total)
      : clock_(threads == 1 ? CLOCK_THREAD_CPUTIME_ID : CLOCK_PROCESS_CPUTIME_ID),
        total_(total),
        start_(now()) {}
  CpuTimer(const CpuTimer&) = delete;
  CpuTimer& operator=(const CpuTimer&) = delete;
  ~CpuTimer() { total_ += now() - start_; }

 private:
  [[nodiscard]] double now() const {
    timespec time{};
    clock_gettime(clock_, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

  clockid_t clock_;
  double& total_;
  double start_;
};

double next_stop(const Case& setup, double time) {
  const auto snapshot = std::ranges::upper_bound(setup.snapshot_times, time);
  return snapshot == setup.snapshot_times.end() ? setup.end_time : *snapshot;
}

/// How short the last step before a stop should be, in a run of steps `dt`. Its error in E then
/// falls as the square of the cell size. A step that follows the plasma period needs no shortening,
/// and stops that are only a few steps apart are not worth it.
double last_step_wanted(const Case& setup, const Extremes& extremes, double time, double dt) {
  const auto next = std::ranges::upper_bound(setup.snapshot_times, time);
  const double start = next == setup.snapshot_times.begin() ? 0 : *std::prev(next);
  if (!setup.scheme->tapers_steps || setup.fixed_step || !(extremes.omega_squared > 0) ||
      setup.model.boltzmann || next_stop(setup, time) - start < 8 * dt) {
    return dt;
  }
  const double skips_period = 8 * setup.model.lambda / std::sqrt(extremes.omega_squared);
  const Index cells = std::max(setup.model.grid.cells, setup.model.grid.cells_y);
  return std::min(dt,
                  std::max(dt / static_cast<double>(std::min<Index>(cells, 4096)), skips_period));
}

void count(Tally& tally, const Extremes& extremes) {
  tally.min_density = std::min(tally.min_density, extremes.min_density);
  tally.max_signal_speed =
      std::max(tally.max_signal_speed,
               extremes.plane_speed > 0 ? extremes.plane_speed : extremes.signal_speed);
}

/// Raises the pressures, by one factor, until the state has this energy.
void heat_up_to(const Model& model, double energy, State& state) {
  double heat = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Field& p = state.fluids[s].p;
    p.for_each_index(
        [&](Index k) { heat += p[k] * model.grid.cell_volume() / (model.species[s].gamma - 1); });
  }
  const double growth = heat > 0 ? std::max(energy - total_energy(model, state), 0.0) / heat : 0;
  for (Fluid& fluid : state.fluids) {
    fluid.p.for_each_index([&](Index k) { fluid.p[k] += growth * fluid.p[k]; });
  }
}

/// Draws `next` back to this fraction of the way from `now`. Gauss's law and mass are linear, so
/// they hold on the way. Energy is convex, and what it lacks is heat.
void cut_short(const Model& model, const State& now, double fraction, State& next) {
  const bool heats = has(model, Feature::energy);
  const double energy =
      heats ? std::lerp(total_energy(model, now), total_energy(model, next), fraction) : 0;
  const auto between = [fraction](double start, double end) {
    return start + fraction * (end - start);
  };
  const auto draw_back = [&](const auto& from, auto& to, const auto& kinds) {
    for (const auto& kind : kinds) {
      Field& field = to.*kind.field;
      field.for_each_index([&](Index k) { field[k] = between((from.*kind.field)[k], field[k]); });
    }
  };
  draw_back(now, next, field_kinds);
  for (std::size_t s = 0; s < next.fluids.size(); ++s) {
    draw_back(now.fluids[s], next.fluids[s], fluid_kinds);
    next.fluids[s].entered = between(now.fluids[s].entered, next.fluids[s].entered);
  }
  if (heats) {
    heat_up_to(model, energy, next);
  }
}

}  // namespace

Simulation::Simulation(Case setup)
    : setup_(std::move(setup)), state_(std::exchange(setup_.initial, {})) {
  find_outer_plasma(state_, setup_.model);
  start();
}

Simulation::Simulation(Case setup, State state, const Tally& tally)
    : setup_(std::move(setup)), state_(std::move(state)), tally_(tally) {
  // A case that comes from another run has no initial state, and knows its outer plasma already.
  if (setup_.initial.Bz.size() > 0) {
    find_outer_plasma(setup_.initial, setup_.model);
  }
  setup_.initial = {};
  start();
}

Simulation::~Simulation() = default;

void Simulation::start() {
  fill_ghosts(setup_.model, state_);
  extremes_ = survey(setup_.model, state_, setup_.execution);
  count(tally_, extremes_);

  const double dt = setup_.step_for(extremes_);
  const double steps = static_cast<double>(tally_.steps) + (setup_.end_time - state_.time) / dt;
  if (!(steps <= static_cast<double>(setup_.max_steps) * (1 + landing_slack))) {
    setup_.settings.reject(
        "run.max_steps",
        fmt::format("the run would take about {:.3g} steps of {:.3g}, and the limit is {}. Raise "
                    "it{}",
                    steps, dt * setup_.units.time, setup_.max_steps,
                    setup_.scheme->asymptotic_preserving || setup_.fixed_step
                        ? ""
                        : ", or choose a scheme whose step does not shrink with λ, such as ap2"));
  }
  next_ = State(setup_.model);
  scheme_ = make_for_run(*setup_.scheme, setup_.model, state_, setup_.execution);
}

StepReport Simulation::attempt(double dt, double usual_dt) {
  StepReport report = usual_dt > dt ? scheme_->advance_tapered(state_, dt, usual_dt, next_)
                                    : scheme_->advance(state_, dt, next_);
  tally_.iterations += report.iterations;
  if (!report.failure.empty()) {
    throw failed_step(*this, report.failure);
  }
  // A scheme reports what its own limit needs, which may be less than the case follows.
  if (!report.extremes || setup_.follow >= Follow::plasma ||
      (setup_.follow != Follow::scheme && report.extremes->tied_speed < 0)) {
    report.extremes = survey(setup_.model, next_, setup_.execution);
  }
  if (!report.extremes->finite || report.extremes->min_density < 0 ||
      report.extremes->min_pressure < 0) {
    throw bad_state(*this, next_);
  }
  return report;
}

void Simulation::step() {
  if (finished()) {
    return;
  }
  double dt = setup_.step_for(extremes_);
  if (!(dt > collapse_ratio * tally_.longest_step)) {
    throw collapsed_step(*this, dt);
  }
  if (tally_.steps >= setup_.max_steps) {
    throw out_of_steps(*this);
  }

  // An AP scheme's E is an impulse over the step, and part of that impulse mends what the step
  // before left. So no step is a sliver: the last two share what is left, or each takes two thirds
  // of it, and a stop that is too near even for that is passed, and reached by interpolation.
  const double stop = next_stop(setup_, state_.time);
  const double remaining = (stop - state_.time) - tally_.time_carry;
  const double felt = std::min(dt, tally_.felt_step);
  const double last = last_step_wanted(setup_, extremes_, state_.time, dt);
  const double tapered_from = last < dt ? dt : 0;
  const double share = last < dt ? 1 - sliver_ratio : 0.5;
  dt = remaining <= last * (1 + landing_slack) ? remaining : std::min(dt, share * remaining);
  if (setup_.scheme->asymptotic_preserving) {
    dt = std::max(dt, sliver_ratio * felt);
  }

  // The limit comes from the old state, and knows nothing of a field that is about to act. A retake
  // that does not help shows an impulse, such as that which neutralises a charge, and is the last.
  StepReport report = attempt(dt, tapered_from);
  double excess_before = std::numeric_limits<double>::infinity();
  while (setup_.scheme->retakes_steps) {
    const double excess = dt / setup_.step_for(*report.extremes);
    if (excess <= tolerated_excess || excess > 0.75 * excess_before) {
      break;
    }
    excess_before = excess;
    dt /= std::clamp(std::sqrt(excess), 2.0, 8.0);
    report = attempt(dt, 0);
  }
  const bool lands = dt >= remaining;
  tally_.felt_step = dt;
  if (dt > remaining) {
    cut_short(setup_.model, state_, remaining / dt, next_);
    fill_ghosts(setup_.model.grid, next_);
    report.extremes = survey(setup_.model, next_, setup_.execution);
    tally_.felt_step = std::lerp(felt, dt, remaining / dt);
    dt = remaining;
  }

  // Compensated, so that a million fixed steps still end on the end time.
  const double increment = dt + tally_.time_carry;
  next_.time = lands ? stop : state_.time + increment;
  tally_.time_carry = lands ? 0 : increment - (next_.time - state_.time);
  fill_ghosts(setup_.model, next_);
  std::swap(state_, next_);
  extremes_ = *report.extremes;

  ++tally_.steps;
  tally_.fallback_steps += report.fell_back ? 1 : 0;
  tally_.last_step = dt;
  tally_.longest_step = std::max(tally_.longest_step, dt);
  count(tally_, extremes_);
}

void Simulation::run(const std::function<bool(const Simulation&)>& pause) {
  const CpuTimer timer(setup_.execution.threads, tally_.cpu_seconds);
  while (!finished()) {
    step();
    if (pause && pause(*this)) {
      return;
    }
  }
}

}  // namespace apem
