#include "sweep/gauss_control.hpp"

#include "apem/solver/scheme.hpp"

namespace apem::verification {
namespace {

/// The classical scheme, with Ampère's law fed the mean current of the two cells beside a face:
///
///     λ² (Ex′ − Ex)/δ = −Σ Z (qx[k−1] + qx[k])/2
///
/// That is consistent with the equations, but it lacks the viscous part of the mass flux, which
/// therefore moves charge that Ex knows nothing of.
class GaussControl : public Scheme {
 public:
  GaussControl(const Model& model, Execution execution)
      : model_(model),
        classical_(find_scheme("classical").make(model, execution)),
        change_(model.grid.cells + 1) {}

  StepReport advance(const State& now, double dt, State& next) override {
    classical_->advance(now, dt, next);
    const Index cells = model_.grid.cells;
    if (model_.grid.boundary == Boundary::periodic) {
      next.Ex[cells] = next.Ex[0];
    }
    const double rate = dt / (model_.lambda * model_.lambda);
    for (Index k = 0; k <= cells; ++k) {
      const double Ex = now.Ex[k] - rate * current(now, k);
      change_[k] = Ex - next.Ex[k];
      next.Ex[k] = Ex;
    }
    // The classical step pushed the fluids with its own Ex′.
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
  [[nodiscard]] double current(const State& state, Index face) const {
    double sum = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Field& qx = state.fluids[s].qx;
      sum += model_.species[s].charge * (qx[face - 1] + qx[face]) / 2;
    }
    return sum;
  }

  const Model& model_;
  std::unique_ptr<Scheme> classical_;
  Field change_;
};

// On loading, so that every MPI rank has it.
[[gnu::constructor]] void register_gauss_control() {
  register_scheme({.name = gauss_control,
                   .summary = "the classical scheme with a current that breaks Gauss's law",
                   .listed = false,
                   .make = [](const Model& model, Execution execution) {
                     return std::make_unique<GaussControl>(model, execution);
                   }});
}

}  // namespace
}  // namespace apem::verification
