#pragma once

#include <span>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/unknowns.hpp"

namespace apem::verification {

/// At each cell's centre. It has no values if there is no drive.
Field drive_in_cells(const Drive& drive, const Grid& grid, double time);

/// The largest |mass − initial mass − mass that entered or was born| of a species, over its mass.
double mass_defect(const Grid& grid, const State& initial, const State& state);

/// Each species' least p/nᵞ. Infinite for one that has no energy equation, or is absent.
std::vector<double> least_entropies(const Model& model, const State& state);

/// The largest share that a species has lost of its `first` least entropy.
double entropy_loss(const Model& model, std::span<const double> first, const State& state);

/// The largest difference between the state and its image about the middle of the grid, each
/// unknown against its own size or 1, whichever is more. The image is the nearest of the equations'
/// four, which reverse x and any of y and z. B is an axial vector. On a plane, to reverse y
/// is also to reverse the rows.
double asymmetry(const Unknowns& unknowns, const State& state);
inline double asymmetry(const Model& model, const State& state) {
  return asymmetry(Unknowns(model), state);
}

/// Whether one of those images leaves the initial data, the sides and all that is given unchanged.
bool is_symmetric(const Case& setup);

/// Whether the box is closed and undriven, and every species has an energy equation.
bool keeps_total_energy(const Model& model);

}  // namespace apem::verification
