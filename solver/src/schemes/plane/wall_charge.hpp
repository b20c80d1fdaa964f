#pragma once

#include "apem/solver/state.hpp"

namespace apem {

/// The axis along which a plane that is no box can hold a voltage.
inline std::size_t voltage_axis(const Grid& grid) {
  return grid.boundary == Boundary::periodic ? 1 : 0;
}

/// A wall that closes on itself keeps its whole charge, and so do walls that meet or that an outer
/// circuit joins. No curl can see that charge, and as λ → 0 the rounding of ∇×B/λ² would swamp it.
/// So this gives `next` that of `now`.
void keep_wall_charge(const Model& model, const State& now, State& next);

}  // namespace apem
