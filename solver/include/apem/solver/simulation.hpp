#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>

#include "apem/solver/case.hpp"
#include "apem/solver/scheme.hpp"
#include "apem/solver/state.hpp"

namespace apem {

/// What a run has counted so far. With the state, it is all that a restart needs.
struct Tally {
  std::int64_t steps = 0;
  /// Steps that the scheme took by its fallback.
  std::int64_t fallback_steps = 0;
  double last_step = 0;
  double longest_step = 0;
  /// What rounding has dropped from the sum of the steps.
  double time_carry = 0;
  /// Over every cell, species and step; infinite with no species.
  double min_density = std::numeric_limits<double>::infinity();
  double max_signal_speed = 0;
  /// Processor time inside `run`, summed over its threads.
  double cpu_seconds = 0;
  /// The length of step whose truncation error the state carries: the last one's, but for slivers.
  double felt_step = 0;
  /// Of the iterative solves, which only a plane has.
  std::int64_t iterations = 0;
};

/// The time loop: it chooses each step, lands on the snapshot and end times, and checks each state.
class Simulation {
 public:
  /// Throws an InputError if the run would pass its limit on steps.
  explicit Simulation(Case setup);
  /// Goes on from a state that an earlier run of the case reached.
  Simulation(Case setup, State state, const Tally& tally);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  ~Simulation();

  /// The case, less its `initial` state, which the run has taken over.
  [[nodiscard]] const Case& setup() const { return setup_; }
  /// The latest good state, also after a Breakdown.
  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] const Extremes& extremes() const { return extremes_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  [[nodiscard]] bool finished() const { return state_.time >= setup_.end_time; }

  /// Takes one step, unless finished. Throws a Breakdown.
  void step();

  /// Steps to the end time, or until `pause` returns true after a step; it can then be called
  /// again. `pause` is on the clock, so it should only decide. Throws a Breakdown.
  void run(const std::function<bool(const Simulation&)>& pause = {});

 private:
  void start();
  /// Fills `next_`, and says what its extremes are.
  StepReport attempt(double dt, double usual_dt);

  Case setup_;
  State state_;
  State next_;
  Tally tally_;
  Extremes extremes_;
  std::unique_ptr<Scheme> scheme_;
};

}  // namespace apem
