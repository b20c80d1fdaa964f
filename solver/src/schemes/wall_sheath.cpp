#include "schemes/wall_sheath.hpp"

#include <algorithm>
#include <cmath>

#include "boundaries.hpp"
#include "energy.hpp"

namespace apem {

double screened_wall_field(const Model& model, const State& state, Side side, Index k) {
  const std::size_t axis = axis_of(side);
  const Index face = face_beside(model.grid, side, k);
  const double E = state.E(axis)[face];
  if (E == 0 || model.boltzmann) {
    return 0;
  }
  const double Bz = (state.Bz[face] + state.Bz[face + model.grid.step(1 - axis)]) / 2;
  const double h = model.grid.width(axis);
  double omega2 = 0;
  double sound2 = 0;
  double borne = 0;
  // Σ (Z²/M) q×B along x, or its opposite along y.
  double turning = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const Fluid& fluid = state.fluids[s];
    if (fluid.n[k] > 0 && species.charge != 0) {
      const double weight = species.charge * species.charge / species.mass;
      omega2 += weight * fluid.n[k];
      turning += weight * fluid.q(1 - axis)[k] * Bz;
      turning -= model.three_components ? weight * fluid.qz[k] * state.B(1 - axis)[face] : 0;
      const double stiffness = species.gamma * pressure_in(model, state, s, k) / fluid.n[k];
      sound2 = std::max(sound2, stiffness / species.mass);
      borne = std::max(borne, stiffness / (std::fabs(species.charge) * h));
    }
  }
  if (!(omega2 > 0)) {
    return 0;
  }
  const double motional = (axis == 0 ? -turning : turning) / omega2;
  const double inner = state.E(axis)[face - outward_step(model.grid, side)];
  const double held = std::clamp(inner, motional - borne, motional + borne);
  const double reach = 2 * model.lambda / h;
  return (E - std::clamp(held, std::min(E, 0.0), std::max(E, 0.0))) * omega2 /
         (omega2 + reach * reach * sound2);
}

}  // namespace apem
