#include "schemes/plane/open_sides.hpp"

#include <algorithm>
#include <cmath>

#include "outer_plasma.hpp"
#include "schemes/mass_fluxes.hpp"

namespace apem {

OpenSides::OpenSides(const Model& model)
    : model_(model),
      closed_(model.grid),
      shifts_(static_cast<std::size_t>(std::max(model.grid.cells, model.grid.cells_y))) {
  for (const Side side : four_sides) {
    const auto cells = static_cast<std::size_t>(model.grid.cells_along(1 - axis_of(side)));
    edges_.at(static_cast<std::size_t>(side)) = {
        model.grid.kind(side) == Boundary::open && !model.electrostatic, 1,
        std::vector<double>(cells + 1), std::vector<double>(cells)};
  }
  if (closed_.boundary != Boundary::periodic) {
    closed_.boundary_right = closed_.boundary = Boundary::wall;
  }
  if (closed_.boundary_y != Boundary::periodic) {
    closed_.boundary_top = closed_.boundary_y = Boundary::wall;
  }
}

void OpenSides::begin(double tau, double time, std::span<const LorentzStage::Known> fluids) {
  walls_prevail_ = least_stiffness(model_, tau) > model_.lambda * model_.lambda;
  for (const Side side : four_sides) {
    Edge& edge = edges_.at(static_cast<std::size_t>(side));
    if (!edge.open) {
      continue;
    }
    edge.kept = model_.lambda / (model_.lambda + 2 * tau / model_.grid.width(axis_of(side)));
    const auto start = [&](const std::vector<double>& initial, const auto& wave, double sign,
                           std::vector<double>& outer) {
      const double incident =
          side == Side::left && wave ? 2 * sign * model_.lambda * wave(time) : 0;
      for (std::size_t i = 0; i < outer.size(); ++i) {
        outer[i] = incident + (i < initial.size() ? initial[i] : 0);
      }
    };
    start(model_.outside(side).edge_Bz, model_.incident_Ey, polarisations[0].sign, edge.Bz);
    start(model_.outside(side).edge_B, model_.incident_Ez, polarisations[1].sign, edge.B);
    if (!fluids.empty()) {
      follow_plasma(side, tau, fluids, edge);
    }
  }
}

/// A shift that varies along the side reaches only a cell deep, whatever the skin depth. So where
/// the fast wave would cross half a cell, or there is none, a cell is drawn towards the side's
/// mean.
void OpenSides::find_shifts(Side side, double tau, std::span<const LorentzStage::Known> fluids,
                            Polarisation pair) {
  const std::vector<OuterPlasma>& plasma = model_.outside(side).edge_plasma;
  const double reach = 2 * tau / std::min(model_.grid.h(), model_.grid.width(1));
  const auto trust = [&](std::size_t i) {
    return plasma[i].fast_speed > 0 ? std::pow(std::max(reach * plasma[i].fast_speed, 1.0), -2) : 0;
  };
  double sum = 0;
  double weights = 0;
  for (std::size_t i = 0; i < plasma.size(); ++i) {
    shifts_[i] = outer_shift(model_, side, i, fluids, tau, pair);
    sum += trust(i) * shifts_[i];
    weights += trust(i);
  }
  for (std::size_t i = 0; i < plasma.size() && weights > 0; ++i) {
    shifts_[i] = std::lerp(sum / weights, shifts_[i], trust(i));
  }
}

/// A corner takes the mean of its cells' shifts.
void OpenSides::follow_plasma(Side side, double tau, std::span<const LorentzStage::Known> fluids,
                              Edge& edge) {
  const std::size_t cells = model_.outside(side).edge_plasma.size();
  const bool periodic = model_.grid.kind(sides_across(1 - axis_of(side))[0]) == Boundary::periodic;
  find_shifts(side, tau, fluids, polarisations[0]);
  for (std::size_t i = 0; i <= cells && cells > 0; ++i) {
    const std::size_t before = i > 0 ? i - 1 : periodic ? cells - 1 : 0;
    const std::size_t after = i < cells ? i : periodic ? 0 : cells - 1;
    edge.Bz[i] += (shifts_[before] + shifts_[after]) / 2;
  }
  if (model_.three_components) {
    find_shifts(side, tau, fluids, polarisations[1]);
    for (std::size_t i = 0; i < cells; ++i) {
      edge.B[i] += shifts_[i];
    }
  }
}

void OpenSides::let_out(std::size_t component, Field& B) const {
  const auto take = [&](Side side, double outer, Index k) {
    B[k] = outer + kept(side) * (B[k] - outer);
  };
  if (component == 2) {
    for_corners([&](Side side, std::size_t i, Index k) { take(side, edge(side).Bz[i], k); });
    return;
  }
  for (const Side side : sides_across(1 - component)) {
    if (edge(side).open) {
      auto outer = edge(side).B.begin();
      for_edge(model_.grid, side, model_.grid.end_face(side), false,
               [&](Index k) { take(side, *outer++, k); });
    }
  }
}

}  // namespace apem
