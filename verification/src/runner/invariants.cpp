#include "runner/invariants.hpp"

#include <algorithm>
#include <cmath>

#include "apem/solver/unknowns.hpp"

namespace apem::verification {
namespace {

/// The derivative in n of the internal energy density that `total_energy` counts.
double enthalpy(const Species& species, double n) {
  if (species.gamma == 1) {
    return species.temperature * (std::log(n) + 1);
  }
  return species.gamma / (species.gamma - 1) * species.pressure(n) / n;
}

double fluid_energy_flux(const Model& model, const State& state, Index k) {
  double flux = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Fluid& fluid = state.fluids[s];
    const double n = fluid.n[k];
    if (n > 0) {
      const double ux = fluid.qx[k] / n;
      const double uy = fluid.qy[k] / n;
      const Species& species = model.species[s];
      flux += fluid.qx[k] * (species.mass * (ux * ux + uy * uy) / 2 + enthalpy(species, n) -
                             enthalpy(species, 1));
    }
  }
  return flux;
}

double unevenness(const Field& field, double parity) {
  double difference = 0;
  double size = 1;
  for (Index k = 0; k < field.size(); ++k) {
    difference = std::max(difference, std::abs(field[k] - parity * field[field.size() - 1 - k]));
    size = std::max(size, std::abs(field[k]));
  }
  return difference / size;
}

double distance_from_image(const Model& model, const State& state, bool half_turn) {
  double worst = 0;
  for (const Unknown& unknown : Unknowns(model)) {
    const bool magnetic = unknown.quantity == Unknown::Quantity::magnetic;
    const bool reversed = (unknown.component == 'x') != (half_turn && unknown.component == 'y');
    worst = std::max(worst, unevenness(*state.unknowns()[unknown.index],
                                       (magnetic ? !half_turn : reversed) ? -1 : 1));
  }
  return worst;
}

}  // namespace

double mass_defect(const Grid& grid, const State& initial, const State& state) {
  double worst = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const double before = total_mass(grid, initial.fluids[s]);
    const double now = total_mass(grid, state.fluids[s]);
    const double lost = std::abs(now - before - state.fluids[s].entered);
    const double defect = lost == 0 ? 0 : lost / std::max(before, now);
    if (std::isnan(defect) || defect > worst) {
      worst = defect;
    }
  }
  return worst;
}

double energy_inflow(const Model& model, const State& state) {
  if (model.grid.boundary != Boundary::open) {
    return 0;
  }
  const Index last = model.grid.cells - 1;
  const auto flux = [&](Index cell, Index inner, Index face) {
    const double Ey = (3 * state.Ey[cell] - state.Ey[inner]) / 2;
    return fluid_energy_flux(model, state, cell) + Ey * state.Bz[face];
  };
  return flux(0, 1, 0) - flux(last, last - 1, last + 1);
}

double enthalpy_entered(const Model& model, const State& state) {
  double energy = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    energy += enthalpy(model.species[s], 1) * state.fluids[s].entered;
  }
  return energy;
}

double asymmetry(const Model& model, const State& state) {
  return std::min(distance_from_image(model, state, false),
                  distance_from_image(model, state, true));
}

}  // namespace apem::verification
