#pragma once

#include "apem/solver/state.hpp"

namespace apem {

/// The φ of Ex = −∂x φ at cell centres, and one ghost past each end. It takes the given value, or
/// zero, on the first of these that exists: a side with a given potential, left first; an
/// electrode, right first; x_min. On a periodic grid it has no mean, and leaves out that of Ex.
///
/// On a plane, E = −∇φ but for its mean along a periodic axis, and the ghosts go all round. With no
/// given potential, φ has no mean along the left side, or if that is periodic along the bottom, or
/// if that is too over the grid.
Field potential_of(const Model& model, const State& state);

}  // namespace apem
