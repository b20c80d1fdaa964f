#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "boundaries.hpp"

namespace apem {

/// Towards an electrode: the fluid's speed, or the mean of its thermal motion if that is more.
inline double absorbed_speed(double outwards, double temperature_per_mass) {
  return std::max(outwards, std::sqrt(temperature_per_mass / (2 * std::numbers::pi)));
}

/// One fluid in the cell beside an electrode, which takes the flux n · speed · exp(−W/T) for the
/// work W ≥ 0 that a particle does on its way.
struct Absorbed {
  double n = 0;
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
  const double outwards = outward(side) * state.fluids[s].qx[k] / n;
  return {n, absorbed_speed(outwards, temperature / model.species[s].mass), temperature};
}

}  // namespace apem
