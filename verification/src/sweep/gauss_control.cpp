#include "sweep/gauss_control.hpp"

#include <array>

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
///
/// On a plane Ey is found likewise. And Faraday's law takes ∂x Ez over four cells for By, but ∂y Ez
/// over two for Bx, which is as consistent and lets ∇·B drift.
class GaussControl : public Scheme {
 public:
  GaussControl(const Model& model, Execution execution)
      : model_(model),
        sound_(sound_scheme(model).make(model, execution)),
        changes_{Field(model.grid.face_shape(0)), Field(model.grid.face_shape(1))} {}

  StepReport advance(const State& now, double dt, State& next) override {
    const Grid& grid = model_.grid;
    const StepReport report = sound_->advance(now, dt, next);
    fill_ghosts(grid, next);
    for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
      redo_ampere(axis, now, dt, next);
    }
    if (grid.is_plane() && model_.three_components && !model_.electrostatic) {
      const Field& Ez = next.Ez;
      next.By.for_each_index([&](Index k) {
        const double wide = (Ez[k + 1] + Ez[k] - Ez[k - 1] - Ez[k - 2]) / 4;
        next.By[k] += dt * (wide - (Ez[k] - Ez[k - 1])) / grid.h();
      });
    }
    return {.extremes = {}, .iterations = report.iterations, .failure = report.failure};
  }

 private:
  static bool has_potential(const Outside& side) { return static_cast<bool>(side.potential); }

  void redo_ampere(std::size_t axis, const State& now, double dt, State& next) {
    const Grid& grid = model_.grid;
    Field& change = changes_.at(axis);
    Field& E = next.E(axis);
    const double rate = dt / (model_.lambda * model_.lambda);
    change.for_each_index([&](Index k) {
      change[k] =
          now.E(axis)[k] - rate * (current(now, axis, k) - curl_of_Bz(next, axis, k)) - E[k];
    });
    // An outer circuit's current is uniform, and keeps the voltage that the sound step found.
    const auto [lower, upper] = sides_across(axis);
    double outer = 0;
    if (model_.electrostatic &&
        (grid.kind(lower) == Boundary::periodic ||
         (has_potential(model_.outside(lower)) && has_potential(model_.outside(upper))))) {
      model_.background.for_each_index([&](Index k) { outer += change[k]; });
      outer /= static_cast<double>(grid.cell_count());
    }
    change.for_each_index([&](Index k) {
      change[k] -= outer;
      E[k] += change[k];
    });
    // The sound step pushed the fluids with its own E′.
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      Fluid& fluid = next.fluids[s];
      const double kappa = dt * model_.species[s].charge / model_.species[s].mass;
      fluid.n.for_each_index([&](Index k) {
        fluid.q(axis)[k] += kappa * fluid.n[k] * (change[k] + change[k + grid.step(axis)]) / 2;
      });
    }
  }

  [[nodiscard]] double curl_of_Bz(const State& state, std::size_t axis, Index face) const {
    const Grid& grid = model_.grid;
    if (!grid.is_plane() || model_.electrostatic) {
      return 0;
    }
    const double slope =
        (state.Bz[face + grid.step(1 - axis)] - state.Bz[face]) / grid.width(1 - axis);
    return axis == 0 ? slope : -slope;
  }

  [[nodiscard]] double current(const State& state, std::size_t axis, Index face) const {
    double sum = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Field& q = state.fluids[s].q(axis);
      sum += model_.species[s].charge * (q[face - model_.grid.step(axis)] + q[face]) / 2;
    }
    return sum;
  }

  const Model& model_;
  std::unique_ptr<Scheme> sound_;
  std::array<Field, 2> changes_;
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
                 Feature::inflow, Feature::plane}});
}

}  // namespace
}  // namespace apem::verification
