#pragma once

#include "apem/solver/case.hpp"

namespace apem::verification {

/// At each cell's centre. It has no values if there is no drive.
Field drive_in_cells(const Drive& drive, const Grid& grid, double time);

/// The largest |mass − initial mass − mass that entered or was born| of a species, over its mass.
double mass_defect(const Grid& grid, const State& initial, const State& state);

/// Over the species with an energy equation, the largest share that has gone of the least p/nᵞ.
double entropy_loss(const Model& model, const State& initial, const State& state);

/// The largest difference between the state and its image about the middle of the grid, each
/// unknown against its own size or 1, whichever is more. The image is the nearest of the equations'
/// four, which reverse x and any of y and z. B is an axial vector. On a plane, to reverse y
/// is also to reverse the rows.
double asymmetry(const Model& model, const State& state);

/// Whether one of those images leaves the initial data, the sides and all that is given unchanged.
bool is_symmetric(const Case& setup);

/// Whether the box is closed and undriven, and every species has an energy equation.
bool keeps_total_energy(const Model& model);

}  // namespace apem::verification
