// The energy that a cell's particles hold, carry and are born with.
#include <algorithm>
#include <cmath>
#include <limits>

#include "energy.hpp"

namespace apem {

double boltzmann_potential(const Model& model, const State& state, Index k) {
  if (!model.boltzmann) {
    return 0;
  }
  const double n = std::max(state.boltzmann_n[k], std::numeric_limits<double>::min());
  return -model.boltzmann->temperature / model.boltzmann->charge * (std::log(n) + 1);
}

double kinetic_energy_each(const Species& species, const Fluid& fluid, Index k) {
  const double ux = fluid.qx[k] / fluid.n[k];
  const double uy = fluid.qy[k] / fluid.n[k];
  const double uz = fluid.qz.size() > 0 ? fluid.qz[k] / fluid.n[k] : 0;
  return species.mass * (ux * ux + uy * uy + uz * uz) / 2;
}

double internal_energy_in(const Species& species, const Fluid& fluid, Index k) {
  if (species.has_energy) {
    return fluid.p[k] / (species.gamma - 1);
  }
  return fluid.n[k] > 0 ? internal_energy(species, fluid.n[k]) : 0;
}

double carried_energy(const Species& species, const Fluid& fluid, Index k) {
  const double n = fluid.n[k];
  if (!(n > 0)) {
    return 0;
  }
  double p = species.has_energy ? fluid.p[k] : species.temperature * n;
  if (!species.has_energy && species.gamma != 1) {
    p = species.pressure(n);
  }
  return kinetic_energy_each(species, fluid, k) + (internal_energy_in(species, fluid, k) + p) / n;
}

double newborn_energy(const Model& model, const State& state, std::size_t s, Index k) {
  const Species& species = model.species[s];
  const Fluid& fluid = state.fluids[s];
  const double in_field = species.charge * boltzmann_potential(model, state, k);
  if (species.has_energy) {
    return species.temperature / (species.gamma - 1) + in_field;
  }
  return fluid.n[k] > 0
             ? carried_energy(species, fluid, k) - kinetic_energy_each(species, fluid, k) + in_field
             : in_field;
}

}  // namespace apem
