#include "schemes/plane/wall_charge.hpp"

#include <algorithm>

#include "boundaries.hpp"
#include "circuit.hpp"

namespace apem {
namespace {

/// The potential over the last half cell changes by the same everywhere, which has no curl.
void restore_charge(const Grid& grid, std::span<const Side> sides, const State& now, State& next) {
  const auto for_faces = [&](const auto& body) {
    for (const Side side : sides) {
      for_edge(grid, side, grid.end_face(side), false,
               [&](Index k) { body(axis_of(side), outward(side), k); });
    }
  };
  double gained = 0;
  double capacity = 0;
  for_faces([&](std::size_t axis, double out, Index k) {
    gained += out * (next.E(axis)[k] - now.E(axis)[k]) * grid.width(1 - axis);
    capacity += grid.width(1 - axis) / grid.width(axis);
  });
  for_faces([&](std::size_t axis, double out, Index k) {
    next.E(axis)[k] -= out * gained / capacity / grid.width(axis);
  });
}

}  // namespace

void keep_wall_charge(const Model& model, const State& now, State& next) {
  const Grid& grid = model.grid;
  const auto restore_if_walls = [&](std::span<const Side> sides) {
    if (std::ranges::all_of(sides, [&](Side side) { return grid.kind(side) == Boundary::wall; })) {
      restore_charge(grid, sides, now, next);
    }
  };
  if (is_box(grid)) {
    restore_if_walls(four_sides);
  } else if (Circuit::holds_voltage(model)) {
    restore_if_walls(sides_across(voltage_axis(grid)));
  } else {
    for (const Side side : four_sides) {
      restore_if_walls({&side, 1});
    }
  }
}

}  // namespace apem
