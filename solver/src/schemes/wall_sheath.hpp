#pragma once

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"

namespace apem {

/// The part of the E across a wall that cell k beside it does not feel, as a sheath thinner than
/// the half cell screens it. No current can change that E, so it would push the cell for ever, and
/// no field would pay for the work.
///
/// No sheath is needed for the E that the cell's other face has too, as far as a drift and the
/// pressure hold it. Of the rest, with the fastest sound speed c, the part is
///
///     ω² / (ω² + (2 λ c/h)²),        ω² = Σ Z² n/M.
///
/// It is 0 with Boltzmann electrons, whose screening the faces' E has already.
double screened_wall_field(const Model& model, const State& state, Side side, Index k);

}  // namespace apem
