#pragma once

#include <span>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "schemes/lorentz_stage.hpp"

namespace apem {

/// Cuts the mass fluxes of a step of length `dt` until no density goes negative, and keeps Gauss's
/// law, at λ = 0 too.
///
/// A cell that would be overdrawn may give up half of what it holds. On each face so cut, the
/// species that carry the opposite current are cut to restore the net current; if they cannot, Ex
/// changes by only the fraction of the current that is left. Fluxes only ever shrink, so it ends.
void limit_outflow(const Model& model, const State& now, double dt,
                   std::span<LorentzStage::Known> fluids, Field& new_Ex);

/// Adds to each fluid's `entered` what those fluxes carry through the boundaries in the time `tau`,
/// and what its source gives in a step `dt`.
void count_inflow(const State& now, double tau, std::span<const LorentzStage::Known> fluids,
                  const Drives& drives, double dt, State& next);

/// The current that an outer circuit keeps flowing, and no field will stop: the mean of the faces',
/// weighted by how far a step `dt` lets each face's Ex answer it. Zero with no circuit.
double sustained_current(const Model& model, const State& state, double dt);

}  // namespace apem
