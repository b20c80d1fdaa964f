#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "boundaries.hpp"

namespace apem {

/// One fluid in the cell beside an electrode, which takes the flux n · speed · exp(−W/T) for the
/// work W ≥ 0 that a particle does on its way.
struct Absorbed {
  double n = 0;
  /// Outwards: the fluid's, or the mean of its thermal motion if that is more.
  double speed = 0;
  double temperature = 0;
};

inline Absorbed absorbed_at(const Model& model, const State& state, std::size_t s, Side side) {
  const Index k = model.grid.end_cell(side);
  const double n = state.fluids[s].n[k];
  if (!(n > 0)) {
    return {};
  }
  const double temperature = pressure_in(model, state, s, k) / n;
  const double thermal = std::sqrt(temperature / (2 * std::numbers::pi * model.species[s].mass));
  return {n, std::max(outward(side) * state.fluids[s].qx[k] / n, thermal), temperature};
}

}  // namespace apem
