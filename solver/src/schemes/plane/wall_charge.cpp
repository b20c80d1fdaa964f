#include "schemes/plane/wall_charge.hpp"

#include <algorithm>

#include "boundaries.hpp"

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

void keep_wall_charge(const Grid& grid, const State& now, State& next) {
  const auto is_wall = [&](Side side) { return grid.kind(side) == Boundary::wall; };
  if (std::ranges::all_of(four_sides, is_wall)) {
    restore_charge(grid, four_sides, now, next);
  }
  for (const Side side : four_sides) {
    if (is_wall(side) && grid.kind(sides_across(1 - axis_of(side))[0]) == Boundary::periodic) {
      restore_charge(grid, {&side, 1}, now, next);
    }
  }
}

}  // namespace apem
