#include "sweep/gauss_control.hpp"

#include <algorithm>
#include <numeric>

#include "apem/solver/scheme.hpp"

namespace apem::verification {
namespace {

const SchemeInfo& sound_scheme(const Model& model) {
  const SchemeInfo& classical = find_scheme("classical");
  return first_not_taken(model, classical.takes) ? find_scheme("ap-robust") : classical;
}

/// The classical scheme, with Ampère's law fed the mean current of the two cells beside a face:
///
///     λ² (Ex′ − Ex)/δ = −Σ Z (qx[k−1] + qx[k])/2
///
/// That is consistent with the equations, but it lacks the viscous part of the mass flux, which
/// therefore moves charge that Ex knows nothing of. On a model that the classical scheme does not
/// take, ap-robust stands in for it, at the same explicit step.
class GaussControl : public Scheme {
 public:
  GaussControl(const Model& model, Execution execution)
      : model_(model),
        sound_(sound_scheme(model).make(model, execution)),
        change_(model.grid.cells + 1) {}

  StepReport advance(const State& now, double dt, State& next) override {
    sound_->advance(now, dt, next);
    const Index cells = model_.grid.cells;
    if (model_.grid.boundary == Boundary::periodic) {
      next.Ex[cells] = next.Ex[0];
    }
    const double rate = dt / (model_.lambda * model_.lambda);
    for (Index k = 0; k <= cells; ++k) {
      change_[k] = now.Ex[k] - rate * current(now, k) - next.Ex[k];
    }
    // An outer circuit's current is uniform, and keeps the voltage that the sound step found.
    const bool has_circuit =
        model_.electrostatic && (model_.grid.boundary == Boundary::periodic ||
                                 std::ranges::all_of(model_.outsides, has_potential));
    const double outer =
        has_circuit ? std::reduce(&change_[0], &change_[cells]) / static_cast<double>(cells) : 0;
    for (Index k = 0; k <= cells; ++k) {
      change_[k] -= outer;
      next.Ex[k] += change_[k];
    }
    // The sound step pushed the fluids with its own Ex′.
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      Fluid& fluid = next.fluids[s];
      const double kappa = dt * model_.species[s].charge / model_.species[s].mass;
      for (Index k = 0; k < cells; ++k) {
        fluid.qx[k] += kappa * fluid.n[k] * (change_[k] + change_[k + 1]) / 2;
      }
    }
    return {};
  }

 private:
  static bool has_potential(const Outside& side) { return static_cast<bool>(side.potential); }

  [[nodiscard]] double current(const State& state, Index face) const {
    double sum = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Field& qx = state.fluids[s].qx;
      sum += model_.species[s].charge * (qx[face - 1] + qx[face]) / 2;
    }
    return sum;
  }

  const Model& model_;
  std::unique_ptr<Scheme> sound_;
  Field change_;
};

// On loading, so that every MPI rank has it.
[[gnu::constructor]] void register_gauss_control() {
  register_scheme(
      {.name = gauss_control,
       .summary = "the classical scheme with a current that breaks Gauss's law",
       .listed = false,
       .make = [](const Model& model,
                  Execution execution) { return std::make_unique<GaussControl>(model, execution); },
       .takes = {Feature::three_components, Feature::energy, Feature::electrostatic,
                 Feature::friction, Feature::sources, Feature::forces, Feature::unlike_sides,
                 Feature::inflow}});
}

}  // namespace
}  // namespace apem::verification
