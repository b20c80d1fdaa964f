#pragma once

#include <span>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "boundaries.hpp"
#include "schemes/lorentz_stage.hpp"

namespace apem {

/// Takes the plasma beyond each open end to be that of the cell beside it. An end that has no B, no
/// mobile charges of both signs, or an incident wave has none.
void find_outer_plasma(const State& initial, Model& model);

/// The B from which Silver-Müller's condition must measure for the MHD waves to leave as well as
/// light. A bulk that moves out faster by Δu compresses the outer plasma:
///
///     Bz = Bz° (1 + Δu (1/v − λ)/2)² ∓ λ Ey°,
///
/// with ° for the outer values, and v the sum of the fast and slow speeds. That is exact for a
/// simple wave across B in a cold plasma. With Bx, a change of the velocity across bends B by
/// Bx/v_Ax times as much, and along the outer B by (c + v_Ax)/v of that. Together these hold for
/// small fast, slow and Alfvén waves. Light hardly moves the bulk, and leaves as before. The terms
/// are explicit, so they fade if a stage of length `tau` takes the wave across more than a cell.
OuterB outer_B(const Model& model, std::span<const LorentzStage::Known> fluids, double tau,
               Polarisation pair);

/// What that adds to the initial B at cell i along an open side of a plane: to Bz for the first
/// polarisation, and for the second to the B that runs along the side.
double outer_shift(const Model& model, Side side, std::size_t i,
                   std::span<const LorentzStage::Known> fluids, double tau, Polarisation pair);

}  // namespace apem
