#pragma once

#include "apem/solver/simulation.hpp"

namespace apem {

/// The e(n) for which n e′ − e = p.
double internal_energy(const Species& species, double n);

/// In cell k, with or without an energy equation.
double internal_energy_in(const Species& species, const Fluid& fluid, Index k);

/// M u²/2, in a cell that is not empty.
double kinetic_energy_each(const Species& species, const Fluid& fluid, Index k);

/// What a particle that a source adds to cell k brings, with any Boltzmann electrons that follow
/// it.
double newborn_energy(const Model& model, const State& state, std::size_t s, Index k);

/// The kinetic energy and the enthalpy that a particle of cell k carries with it. 0 in vacuum.
double carried_energy(const Species& species, const Fluid& fluid, Index k);

struct EnergySource {
  double x = 0;
  bool widespread = false;
};

/// Where a run that gains energy makes it. This takes a copy of the run a little further.
EnergySource find_energy_source(const Simulation& simulation);

}  // namespace apem
