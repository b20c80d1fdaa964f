#include "outer_plasma.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace apem {
namespace {

const Field& flux_of(const Fluid& fluid, std::size_t axis) { return fluid.q(axis); }
const Field& flux_of(const LorentzStage::Known& fluid, std::size_t axis) {
  return fluid.q.at(axis);
}

template <class Fluids>
std::array<double, 3> bulk_velocity(const Model& model, const Fluids& fluids, Index k) {
  double inertia = 0;
  for (std::size_t s = 0; s < fluids.size(); ++s) {
    inertia += model.species[s].mass * fluids[s].n[k];
  }
  std::array<double, 3> velocity{};
  for (std::size_t axis = 0; axis < model.components() && inertia > 0; ++axis) {
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      velocity.at(axis) += model.species[s].mass * flux_of(fluids[s], axis)[k];
    }
    velocity.at(axis) /= inertia;
  }
  return velocity;
}

/// By and Bz.
std::array<double, 2> outer_across(const Model& model, Side side) {
  return {model.outside(side).By, side == Side::left ? model.outer_Bz_left : model.outer_Bz_right};
}

OuterPlasma plasma_beyond(const Model& model, const State& state, Side side) {
  const Index k = model.grid.end_cell(side);
  const auto [By, Bz] = outer_across(model, side);
  const double Bx = model.three_components ? state.Bx[k] : 0;
  const double B2 = Bx * Bx + By * By + Bz * Bz;
  double inertia = model.lambda * model.lambda * B2;
  double stiffness = 0;
  double omega2 = 0;
  bool positive = false;
  bool negative = false;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Species& species = model.species[s];
    if (const double n = state.fluids[s].n[k]; n > species.vacuum_density) {
      inertia += species.mass * n;
      stiffness += species.gamma * pressure_in(model, state, s, k);
      omega2 += species.charge * species.charge * n / species.mass;
      positive = positive || species.charge > 0;
      negative = negative || species.charge < 0;
    }
  }
  if (as_light_sees(model.grid).kind(side) != Boundary::open || B2 == 0 || !positive || !negative) {
    return {};
  }
  const double speed =
      std::sqrt((stiffness + B2 + 2 * std::sqrt(stiffness) * std::fabs(Bx)) / inertia);
  const double h = model.grid.h();
  const auto [ux, uy, uz] = bulk_velocity(model, state.fluids, k);
  return {.ux = ux,
          .Ey = state.Ey[k],
          .fast_speed = speed,
          .grid_speed = speed * h / std::sqrt(h * h + 1 / omega2),
          .uy = uy,
          .uz = uz,
          .Ez = model.three_components ? state.Ez[k] : 0,
          .Bx = Bx,
          .alfven_speed = std::fabs(Bx) / std::sqrt(inertia)};
}

/// The velocity across that bends the outer field B, for a change `moved` of the bulk's.
std::array<double, 2> bending_velocity(const OuterPlasma& outer, const std::array<double, 2>& B,
                                       const std::array<double, 2>& moved) {
  const double B2 = B[0] * B[0] + B[1] * B[1];
  if (B2 == 0) {
    return moved;
  }
  // v² = (c + v_Ax)² + the square of the Alfvén speed across.
  const double ratio = outer.alfven_speed / (outer.fast_speed * outer.Bx);
  const double kept = std::sqrt(std::max(1 - ratio * ratio * B2, 0.0));
  const double lost = (1 - kept) * (moved[0] * B[0] + moved[1] * B[1]) / B2;
  return {moved[0] - lost * B[0], moved[1] - lost * B[1]};
}

}  // namespace

void find_outer_plasma(const State& initial, Model& model) {
  if (!model.incident_Ey && !model.incident_Ez) {
    model.outer_left = plasma_beyond(model, initial, Side::left);
  }
  model.outer_right = plasma_beyond(model, initial, Side::right);
}

OuterB outer_B(const Model& model, std::span<const LorentzStage::Known> fluids, double tau,
               Polarisation pair) {
  const auto shifted = [&](Side side, const OuterPlasma& outer) {
    const std::array<double, 2> B = outer_across(model, side);
    const double own = B.at(pair.B - 1);
    if (outer.fast_speed == 0) {
      return own;
    }
    const auto slowness = [&](double speed) {
      return std::max(1 / speed - model.lambda, 0.0) /
             std::max(tau * outer.grid_speed / model.grid.h(), 1.0);
    };
    const auto [ux, uy, uz] = bulk_velocity(model, fluids, model.grid.end_cell(side));
    const double root =
        std::max(1 + outward(side) * (ux - outer.ux) * slowness(outer.fast_speed) / 2, 0.0);
    double bend = pair.sign * model.lambda * (pair.E == 1 ? outer.Ey : outer.Ez);
    if (outer.Bx != 0) {
      bend += outer.Bx * slowness(outer.alfven_speed) *
              bending_velocity(outer, B, {uy - outer.uy, uz - outer.uz}).at(pair.B - 1);
    }
    return own * root * root - outward(side) * bend;
  };
  return {shifted(Side::left, model.outer_left), shifted(Side::right, model.outer_right)};
}

}  // namespace apem
