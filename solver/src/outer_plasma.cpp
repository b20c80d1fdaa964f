#include "outer_plasma.hpp"

#include <algorithm>
#include <cmath>

namespace apem {
namespace {

template <class Fluids>
double bulk_velocity(const Model& model, const Fluids& fluids, Index k) {
  double momentum = 0;
  double inertia = 0;
  for (std::size_t s = 0; s < fluids.size(); ++s) {
    momentum += model.species[s].mass * fluids[s].qx[k];
    inertia += model.species[s].mass * fluids[s].n[k];
  }
  return inertia > 0 ? momentum / inertia : 0;
}

OuterPlasma plasma_of_cell(const Model& model, const State& state, Index k, double Bz) {
  double inertia = model.lambda * model.lambda * Bz * Bz;
  double stiffness = Bz * Bz;
  double omega2 = 0;
  bool positive = false;
  bool negative = false;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Species& species = model.species[s];
    if (const double n = state.fluids[s].n[k]; n > species.vacuum_density) {
      inertia += species.mass * n;
      stiffness += species.gamma * species.pressure(n);
      omega2 += species.charge * species.charge * n / species.mass;
      positive = positive || species.charge > 0;
      negative = negative || species.charge < 0;
    }
  }
  if (model.grid.boundary != Boundary::open || Bz == 0 || !positive || !negative) {
    return {};
  }
  const double speed = std::sqrt(stiffness / inertia);
  const double h = model.grid.h();
  return {bulk_velocity(model, state.fluids, k), state.Ey[k], speed,
          speed * h / std::sqrt(h * h + 1 / omega2)};
}

}  // namespace

void find_outer_plasma(const State& initial, Model& model) {
  if (!model.incident_Ey) {
    model.outer_left = plasma_of_cell(model, initial, 0, model.outer_Bz_left);
  }
  model.outer_right = plasma_of_cell(model, initial, model.grid.cells - 1, model.outer_Bz_right);
}

OuterB outer_Bz(const Model& model, std::span<const LorentzStage::Known> fluids, double tau) {
  const auto shifted = [&](double Bz, const OuterPlasma& outer, Index k, double outward) {
    if (outer.fast_speed == 0) {
      return Bz;
    }
    const double faster = outward * (bulk_velocity(model, fluids, k) - outer.ux);
    const double slowness = std::max(1 / outer.fast_speed - model.lambda, 0.0) /
                            std::max(tau * outer.grid_speed / model.grid.h(), 1.0);
    const double root = std::max(1 + faster * slowness / 2, 0.0);
    return Bz * root * root - outward * model.lambda * outer.Ey;
  };
  return {shifted(model.outer_Bz_left, model.outer_left, 0, -1),
          shifted(model.outer_Bz_right, model.outer_right, model.grid.cells - 1, 1)};
}

}  // namespace apem
