// An AP scheme of fourth order in space and time, for smooth solutions on a periodic line
// (smooth/smooth_step.cpp). Its differences are central and its pressure is not in conservation
// form, so it cannot take a shock. Wherever the old or the new state is not smooth, the whole grid
// takes ap2's steps instead.
//
// Weakness: it has no boundary of its own order, so with any boundary every step is ap2's.

#include <algorithm>
#include <cmath>

#include "schemes/shipped.hpp"
#include "schemes/smooth/smooth_step.hpp"

namespace apem {
namespace {

class Ap4 final : public Scheme {
 public:
  Ap4(const Model& model, Execution execution)
      : model_(model), execution_(execution), halfway_(model) {
    const SchemeInfo ap2 = ap2_scheme();
    limited_ = ap2.make(model, execution);
    limited_cfl_ = ap2.default_cfl;
    if (model.grid.boundary == Boundary::periodic) {
      smooth_ = SmoothStep::make(model, execution);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    const Extremes before = survey(model_, now, execution_);
    if (smooth_) {
      if (const auto extremes = smooth_->take(now, before, dt, next)) {
        return {.extremes = extremes};
      }
    }
    // A smooth run may ask for far longer steps than ap2 can take at a shock.
    const double longest = 1.25 * limited_cfl_ * bulk_step_limit(model_, before);
    StepReport report =
        dt > longest ? take_halves(now, dt, next) : limited_->advance(now, dt, next);
    report.fell_back = true;
    return report;
  }

 private:
  StepReport take_halves(const State& now, double dt, State& next) {
    StepReport first = limited_->advance(now, dt / 2, halfway_);
    if (!first.failure.empty()) {
      return first;
    }
    halfway_.time = now.time + dt / 2;
    fill_ghosts(model_, halfway_);
    return limited_->advance(halfway_, dt / 2, next);
  }

  const Model& model_;
  Execution execution_;
  /// Null unless the line is periodic.
  std::unique_ptr<SmoothStep> smooth_;
  std::unique_ptr<Scheme> limited_;
  double limited_cfl_ = 0;
  State halfway_;
};

}  // namespace

SchemeInfo ap4_scheme() {
  return {.name = "ap4",
          .summary = "fourth-order AP on a periodic line, which falls back on ap2 where not smooth",
          .order = 4,
          .asymptotic_preserving = true,
          .takes_vacuum = true,
          .retakes_steps = true,
          .default_cfl = ap2_scheme().default_cfl,
          .step_limit = bulk_step_limit,
          .make = [](const Model& model,
                     Execution execution) { return std::make_unique<Ap4>(model, execution); },
          .takes = {Feature::three_components, Feature::energy},
          .tapers_steps = true,
          .holds_averages = true};
}

}  // namespace apem
