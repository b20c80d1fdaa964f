#include "boundaries.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace apem {
namespace {

/// A fluid's n, p and velocity, with 0 for what it lacks.
using Primitives = std::array<double, 5>;

Primitives primitives_in(const Fluid& fluid, Index k) {
  const auto u = [&](const Field& q) {
    return q.size() > 0 && fluid.n[k] > 0 ? q[k] / fluid.n[k] : 0;
  };
  return {fluid.n[k], fluid.p.size() > 0 ? fluid.p[k] : 0, u(fluid.qx), u(fluid.qy), u(fluid.qz)};
}

Primitives primitives_at(const Inflow& given, double time) {
  const auto at = [time](const auto& value) { return value ? value(time) : 0; };
  return {at(given.n), at(given.p), at(given.u[0]), at(given.u[1]), at(given.u[2])};
}

void put_primitives(const Primitives& values, Index k, Fluid& fluid) {
  fluid.n[k] = values[0];
  if (fluid.p.size() > 0) {
    fluid.p[k] = values[1];
  }
  for (std::size_t axis = 0; axis < 3 && fluid.q(axis).size() > 0; ++axis) {
    fluid.q(axis)[k] = values[0] * values.at(axis + 2);
  }
}

/// The ghosts go on from the given values on the boundary, at the lesser of the slopes from the
/// first cell to there and from the second to the first. That is of second order, and flat at a
/// front.
void give_inflow(const Grid& grid, Side side, const Primitives& given, Fluid& fluid) {
  const auto step = static_cast<Index>(outward(side));
  const Index end = grid.end_cell(side);
  const Primitives first = primitives_in(fluid, end);
  const Primitives second = primitives_in(fluid, grid.cells > 1 ? end - step : end);
  for (Index g = 1; g <= Field::ghosts; ++g) {
    Primitives ghost = given;
    for (std::size_t i = 0; i < ghost.size(); ++i) {
      const double inner = first.at(i) - second.at(i);
      const double slope =
          std::clamp(2 * (given.at(i) - first.at(i)), std::min(inner, 0.0), std::max(inner, 0.0));
      // n and p stay positive.
      const double most = i < 2 ? given.at(i) / Field::ghosts : std::fabs(slope);
      ghost.at(i) += (static_cast<double>(g) - 0.5) * std::clamp(slope, -most, most);
    }
    put_primitives(ghost, end + g * step, fluid);
  }
}

}  // namespace

void fill_ghosts(const Grid& grid, State& state) {
  if (grid.is_plane()) {
    for_each_unknown(
        state, [&](Field& field, const auto& kind) { fill_halo(grid, field, layout_of(kind)); });
    return;
  }
  const Ends ends = ends_of(grid, 0);
  const Ends for_light{as_light_sees(ends.low), as_light_sees(ends.high)};
  for_each_unknown(state, [&](Field& field, const auto& kind) {
    const bool is_light = kind.quantity == Quantity::magnetic ||
                          (kind.quantity == Quantity::electric && kind.component != 'x');
    fill_line(grid.cells, is_light ? for_light : ends, field, kind.place, kind.parity);
  });
}

void fill_ghosts(const Model& model, State& state) {
  fill_ghosts(model.grid, state);
  for (const Side side : both_sides) {
    const std::vector<Inflow>& given = model.outside(side).inflow;
    for (std::size_t s = 0; s < given.size(); ++s) {
      give_inflow(model.grid, side, primitives_at(given[s], state.time), state.fluids[s]);
    }
  }
}

OuterB initial_outer_B(const Model& model, Polarisation pair) {
  return pair.B == 2 ? OuterB{model.outer_Bz_left, model.outer_Bz_right}
                     : OuterB{model.outside(Side::left).By, model.outside(Side::right).By};
}

MagneticBoundary::MagneticBoundary(const Model& model, const Field& B, double dt, double time,
                                   Polarisation pair, OuterB outer)
    : periodic_(model.grid.boundary == Boundary::periodic),
      sign_(pair.sign),
      dt_over_h_(dt / model.grid.h()) {
  const Grid& grid = model.grid;
  const double r = 2 * dt_over_h_;
  const auto end = [&](Side side, double outer_B, double incident) -> End {
    const double old = B[grid.end_face(side)];
    if (as_light_sees(grid.kind(side)) != Boundary::open) {
      return {old, old, r};
    }
    const double kept = model.lambda / (model.lambda + r);
    return {old, outer_B + kept * (old - outer_B + 2 * r * sign_ * incident), kept * r};
  };
  const auto& wave = pair.E == 1 ? model.incident_Ey : model.incident_Ez;
  left_ = end(Side::left, outer.left, wave ? wave(time) : 0);
  right_ = end(Side::right, outer.right, 0);
}

void MagneticBoundary::apply(const Block& block, const double* E, double* B) const {
  if (!periodic_ && block.first) {
    B[0] = left(E[0]);
  }
  if (!periodic_ && block.last) {
    B[block.cells] = right(E[block.cells - 1]);
  }
}

void MagneticBoundary::apply(const Field& E, Field& B) const {
  if (periodic_) {
    B[0] = B[E.size()];
  }
  apply({.cells = E.size(), .first = true, .last = true}, E.data(), B.data());
}

MagneticBoundary::Closure MagneticBoundary::closure(Side side) const {
  if (periodic_) {
    return {};
  }
  const End& end = side == Side::left ? left_ : right_;
  return {dt_over_h_ * end.slope, -outward(side) * sign_ * dt_over_h_ * (end.free - end.old)};
}

void MagneticBoundary::close(const Block& block, const Tridiagonal::Rows& rows) const {
  const auto add = [&](Side side, Index k) {
    rows.excess[k] += closure(side).excess;
    rows.rhs[k] += closure(side).rhs;
  };
  if (!periodic_ && block.first) {
    add(Side::left, 0);
  }
  if (!periodic_ && block.last) {
    add(Side::right, block.cells - 1);
    rows.coupling[block.cells - 1] = 0;
  }
}

}  // namespace apem
