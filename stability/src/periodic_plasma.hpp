#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "apem/solver/state.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability {

/// A scheme reported that it could not take a step.
struct FailedStep : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A uniform plasma as the solver sees it, and a scheme to step it.
///
/// A net current would drive Maxwell's E, so one more species cancels it, too heavy to be moved. It
/// stays uniform, does not limit the step and is no unknown here. A weak current between
/// charges of both signs is taken out of the streams instead.
class PeriodicPlasma {
 public:
  /// Throws an InputError for a plasma that the scheme cannot take.
  PeriodicPlasma(const SchemeInfo& scheme, const UniformPlasma& plasma);
  PeriodicPlasma(const PeriodicPlasma&) = delete;
  PeriodicPlasma& operator=(const PeriodicPlasma&) = delete;
  ~PeriodicPlasma() = default;

  [[nodiscard]] const UniformPlasma& plasma() const { return plasma_; }
  [[nodiscard]] const Grid& grid() const { return model_.grid; }
  [[nodiscard]] const State& uniform() const { return uniform_; }
  [[nodiscard]] double declared_step() const { return declared_step_; }

  /// The unknowns of a state, as in `Layout`.
  [[nodiscard]] std::vector<Field*> unknowns(State& state) const;

  /// For each unknown, a change that alters the fluids by about themselves within a step.
  [[nodiscard]] std::vector<double> scales(double dt) const;

  /// As for a stream, below. It is infinite with no limiter or no B.
  [[nodiscard]] double smooth_range_of_B() const;

  /// The most by which rounding moves a root, with changes of 1e-6 of those scales.
  [[nodiscard]] double root_noise() const;

  /// Throws a FailedStep if the step fails even at the tolerance of a run.
  void advance(State& state, double dt);

 private:
  /// The change of a stream's velocity within which the scheme is taken to be smooth.
  [[nodiscard]] double smooth_range(const Stream& stream) const;

  UniformPlasma plasma_;
  bool has_limiter_;
  std::function<std::unique_ptr<Scheme>(const Model&, Execution)> make_;
  Execution execution_;
  Model model_;
  /// Where each unknown of the `Layout` is among the model's.
  std::vector<std::size_t> places_;
  State uniform_;
  State next_;
  double declared_step_ = 0;
  std::unique_ptr<Scheme> scheme_;
};

}  // namespace apem::stability
