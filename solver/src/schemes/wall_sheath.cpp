#include "schemes/wall_sheath.hpp"

#include <algorithm>

#include "boundaries.hpp"
#include "energy.hpp"

namespace apem {

double screened_wall_field(const Model& model, const State& state, Side side, Index k) {
  const std::size_t axis = axis_of(side);
  const Index face = face_beside(model.grid, side, k);
  const double outer = state.E(axis)[face];
  const double inner = state.E(axis)[face - outward_step(model.grid, side)];
  const double E = outer - std::clamp(inner, std::min(outer, 0.0), std::max(outer, 0.0));
  if (E == 0 || model.boltzmann) {
    return 0;
  }
  double omega2 = 0;
  double sound2 = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    if (const double n = state.fluids[s].n[k]; n > 0 && species.charge != 0) {
      omega2 += species.charge * species.charge / species.mass * n;
      sound2 = std::max(sound2, species.gamma * pressure_in(model, state, s, k) / (species.mass * n));
    }
  }
  const double reach = 2 * model.lambda / model.grid.width(axis);
  return omega2 > 0 ? E * omega2 / (omega2 + reach * reach * sound2) : 0;
}

}  // namespace apem
