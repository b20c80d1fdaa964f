#pragma once

#include <span>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "boundaries.hpp"
#include "schemes/lorentz_stage.hpp"

namespace apem {

/// Takes the plasma beyond each open end to be that of the cell beside it. An end that has no Bz,
/// no mobile charges of both signs, or an incident wave has none.
void find_outer_plasma(const State& initial, Model& model);

/// The Bz from which Silver-Müller's condition must measure for the fast wave to leave as well as
/// light. A bulk that moves out faster by Δu compresses the outer plasma, whose fast speed is v:
///
///     Bz = Bz° (1 + Δu (1/v − λ)/2)² ∓ λ Ey°,
///
/// with ° for the outer values. That is exact for a simple wave in a cold plasma. Light hardly
/// moves the bulk, and leaves as before. The term is explicit, so it fades if a stage of length
/// `tau` takes the wave across more than a cell.
OuterB outer_Bz(const Model& model, std::span<const LorentzStage::Known> fluids, double tau);

}  // namespace apem
