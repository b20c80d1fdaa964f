#pragma once

#include "apem/solver/simulation.hpp"

namespace apem {

/// The e(n) for which n e′ − e = p.
double internal_energy(const Species& species, double n);

/// The kinetic energy and the enthalpy e′ that a particle of cell k carries with it. 0 in vacuum.
double carried_energy(const Species& species, const Fluid& fluid, Index k);

struct EnergySource {
  double x = 0;
  bool widespread = false;
};

/// Where a run that gains energy makes it. This takes a copy of the run a little further.
EnergySource find_energy_source(const Simulation& simulation);

}  // namespace apem
