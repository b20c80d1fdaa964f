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
///
/// On a plane a current may flow at λ = 0 too, so what the cuts cannot restore is first given to
/// the opposite charges of the next cell.
void limit_outflow(const Model& model, const State& now, double dt,
                   std::span<LorentzStage::Known> fluids, State& next);

/// On a periodic axis, gives the last face the E and the fluxes of the first.
void close_periodic_faces(const Grid& grid, std::span<LorentzStage::Known> fluids, State& next);

/// Another scheme's step from the same state, whose mass fluxes last `tau`.
struct OtherStep {
  const State& state;
  std::span<const LorentzStage::Known> fluids;
  double tau;
};

/// Gives each face of a plane the other step's whole current, of the plasma and of displacement, as
/// a field would. Faces from either step then keep Gauss's law together.
void match_currents(const Model& model, const OtherStep& other, double dt,
                    std::span<LorentzStage::Known> fluids, State& next);

/// τ² Σ Z² n/M at the vacuum densities. It is above 0.
double vacuum_stiffness(const Model& model, double tau);

/// λ², or more if light would cross over three million cells in the time `tau`. Beyond that, the
/// rounding of a curl in vacuum would outweigh B itself.
double least_stiffness(const Model& model, double tau);

/// The integral of a flux in through the boundaries.
double entering(const Grid& grid, const std::array<Field, 2>& flux);

/// Adds to each fluid's `entered` what those fluxes carry through the boundaries in the time `tau`,
/// and what its source gives in a step `dt`.
void count_inflow(const Grid& grid, const State& now, double tau,
                  std::span<const LorentzStage::Known> fluids, const Drives& drives, double dt,
                  State& next);

/// The current that an outer circuit keeps flowing, and no field will stop: the mean of the faces',
/// weighted by how far a step `dt` lets each face's Ex answer it. Zero with no circuit.
double sustained_current(const Model& model, const State& state, double dt);

}  // namespace apem
