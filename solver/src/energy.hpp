#pragma once

#include <array>

#include "apem/solver/simulation.hpp"
#include "boundaries.hpp"

namespace apem {

/// The e(n) for which n e′ − e = p.
double internal_energy(const Species& species, double n);

/// In cell k, with or without an energy equation.
double internal_energy_in(const Species& species, const Fluid& fluid, Index k);

/// M u²/2, in a cell that is not empty.
double kinetic_energy_each(const Species& species, const Fluid& fluid, Index k);

/// The φ at which a Boltzmann electron in cell k has no energy. 0 in a model with none.
double boltzmann_potential(const Model& model, const State& state, Index k);

/// What a particle that a source adds to cell k brings, with any Boltzmann electrons that follow
/// it.
double newborn_energy(const Model& model, const State& state, std::size_t s, Index k);

/// The kinetic energy and the enthalpy that a particle of cell k carries with it. 0 in vacuum.
double carried_energy(const Species& species, const Fluid& fluid, Index k);

/// The pairs of fields whose light travels along an axis: first that with Bz, then that with Ez.
constexpr std::array<Polarisation, 2> light_along(std::size_t axis) {
  return axis == 0 ? polarisations : std::array<Polarisation, 2>{{{0, 2, -1}, {2, 0, 1}}};
}

/// The area of a face that an axis crosses: 1 on a line.
inline double face_area(const Grid& grid, std::size_t axis) {
  return grid.is_plane() ? grid.width(1 - axis) : 1;
}

inline std::array<double, 3> mean_B_of(const Energy& energy) {
  return {energy.mean_Bx, energy.mean_By, energy.mean_Bz};
}

struct EnergySource {
  double x = 0;
  double y = 0;
  bool widespread = false;
};

/// Where a run that gains energy makes it. This takes a copy of the run a little further.
EnergySource find_energy_source(const Simulation& simulation);

}  // namespace apem
