#pragma once

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"

namespace apem::verification {

/// The largest |mass − initial mass − mass that entered| of a species, over its mass.
double mass_defect(const Grid& grid, const State& initial, const State& state);

/// The largest difference between the state and its image about the middle of the grid, each
/// unknown against its own size or 1, whichever is more. The image is the nearer of the equations'
/// two: the reflection, which reverses Bz, and the half turn, which reverses qy and Ey.
double asymmetry(const Model& model, const State& state);

}  // namespace apem::verification
