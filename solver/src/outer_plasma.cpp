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

/// A cell beside an open side, with the outer B across the axis there. That axis is called x: for
/// the bottom and the top, this is the mirror that swaps x and y, and reverses B.
struct EdgeCell {
  Side side;
  Index k;
  /// By and Bz.
  std::array<double, 2> B;

  [[nodiscard]] std::size_t axis() const { return axis_of(side); }
  [[nodiscard]] double sign_of_B() const { return axis() == 0 ? 1 : -1; }
};

template <class Fluids>
std::array<double, 3> bulk_velocity(const Model& model, const Fluids& fluids,
                                    const EdgeCell& cell) {
  const Index k = cell.k;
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
  std::swap(velocity[0], velocity.at(cell.axis()));
  return velocity;
}

EdgeCell end_of_line(const Model& model, Side side) {
  return {
      side,
      model.grid.end_cell(side),
      {model.outside(side).By, side == Side::left ? model.outer_Bz_left : model.outer_Bz_right}};
}

/// Cell i along a side of a plane.
EdgeCell edge_cell(const Model& model, Side side, std::size_t i) {
  const Grid& grid = model.grid;
  const Outside& outside = model.outside(side);
  const std::size_t axis = axis_of(side);
  EdgeCell cell{side,
                grid.end_cell(side) * grid.step(axis) + static_cast<Index>(i) * grid.step(1 - axis),
                {}};
  cell.B = {cell.sign_of_B() * outside.edge_B[i],
            cell.sign_of_B() * (outside.edge_Bz[i] + outside.edge_Bz[i + 1]) / 2};
  return cell;
}

OuterPlasma plasma_beyond(const Model& model, const State& state, const EdgeCell& cell) {
  const Side side = cell.side;
  const Index k = cell.k;
  const auto [By, Bz] = cell.B;
  const auto centred = [&, along = model.grid.step(1 - cell.axis())](const Field& field) {
    return (field[k] + field[k + along]) / 2;
  };
  const double Bx = model.three_components ? cell.sign_of_B() * centred(state.B(cell.axis())) : 0;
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
  if (as_light_sees(model.grid.kind(side)) != Boundary::open || B2 == 0 || !positive || !negative) {
    return {};
  }
  const double speed =
      std::sqrt((stiffness + B2 + 2 * std::sqrt(stiffness) * std::fabs(Bx)) / inertia);
  const double h = model.grid.width(cell.axis());
  const auto [ux, uy, uz] = bulk_velocity(model, state.fluids, cell);
  return {.ux = ux,
          .Ey = centred(state.E(1 - cell.axis())),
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

/// A component of the B that the formula in the header gives.
double shifted_B(const Model& model, const EdgeCell& cell, const OuterPlasma& outer,
                 std::span<const LorentzStage::Known> fluids, double tau, Polarisation pair) {
  const double own = cell.B.at(pair.B - 1);
  if (outer.fast_speed == 0) {
    return own;
  }
  const auto slowness = [&](double speed) {
    return std::max(1 / speed - model.lambda, 0.0) /
           std::max(tau * outer.grid_speed / model.grid.width(cell.axis()), 1.0);
  };
  const auto [ux, uy, uz] = bulk_velocity(model, fluids, cell);
  const double root =
      std::max(1 + outward(cell.side) * (ux - outer.ux) * slowness(outer.fast_speed) / 2, 0.0);
  double bend = pair.sign * model.lambda * (pair.E == 1 ? outer.Ey : outer.Ez);
  if (outer.Bx != 0) {
    bend += outer.Bx * slowness(outer.alfven_speed) *
            bending_velocity(outer, cell.B, {uy - outer.uy, uz - outer.uz}).at(pair.B - 1);
  }
  return own * root * root - outward(cell.side) * bend;
}

bool has_incident_wave(const Model& model, Side side) {
  return side == Side::left && (model.incident_Ey || model.incident_Ez);
}

void find_edge(const State& initial, Side side, Model& model) {
  const Grid& grid = model.grid;
  Outside& outside = model.outside(side);
  outside.edge_Bz.clear();
  outside.edge_B.clear();
  for_edge(grid, side, grid.end_face(side), true,
           [&](Index k) { outside.edge_Bz.push_back(initial.Bz[k]); });
  for_edge(grid, side, grid.end_face(side), false, [&](Index k) {
    outside.edge_B.push_back(model.three_components ? initial.B(1 - axis_of(side))[k] : 0);
  });
  outside.edge_plasma.assign(outside.edge_B.size(), {});
  for (std::size_t i = 0; i < outside.edge_B.size() && !has_incident_wave(model, side); ++i) {
    outside.edge_plasma[i] = plasma_beyond(model, initial, edge_cell(model, side, i));
  }
}

}  // namespace

void find_outer_plasma(const State& initial, Model& model) {
  if (model.grid.is_plane()) {
    for (const Side side : four_sides) {
      if (model.grid.kind(side) == Boundary::open) {
        find_edge(initial, side, model);
      }
    }
    return;
  }
  if (!has_incident_wave(model, Side::left)) {
    model.outer_left = plasma_beyond(model, initial, end_of_line(model, Side::left));
  }
  model.outer_right = plasma_beyond(model, initial, end_of_line(model, Side::right));
}

OuterB outer_B(const Model& model, std::span<const LorentzStage::Known> fluids, double tau,
               Polarisation pair) {
  return {shifted_B(model, end_of_line(model, Side::left), model.outer_left, fluids, tau, pair),
          shifted_B(model, end_of_line(model, Side::right), model.outer_right, fluids, tau, pair)};
}

double outer_shift(const Model& model, Side side, std::size_t i,
                   std::span<const LorentzStage::Known> fluids, double tau, Polarisation pair) {
  const EdgeCell cell = edge_cell(model, side, i);
  return cell.sign_of_B() *
         (shifted_B(model, cell, model.outside(side).edge_plasma[i], fluids, tau, pair) -
          cell.B.at(pair.B - 1));
}

}  // namespace apem
