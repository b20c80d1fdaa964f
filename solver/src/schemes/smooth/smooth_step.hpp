#pragma once

#include <memory>
#include <optional>

#include "apem/solver/scheme.hpp"

namespace apem {

/// A step of fourth order on a periodic line, for states that are smooth.
class SmoothStep {
 public:
  static std::unique_ptr<SmoothStep> make(const Model& model, Execution execution);

  SmoothStep() = default;
  SmoothStep(const SmoothStep&) = delete;
  SmoothStep& operator=(const SmoothStep&) = delete;
  virtual ~SmoothStep() = default;

  /// Returns the extremes of `next`, or nothing if either state is not smooth.
  virtual std::optional<Extremes> take(const State& now, const Extremes& extremes, double dt,
                                       State& next) = 0;
};

}  // namespace apem
