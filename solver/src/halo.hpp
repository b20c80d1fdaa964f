#pragma once

#include <array>

#include "apem/solver/model.hpp"
#include "unknown_kinds.hpp"

namespace apem {

/// How a field lies along x and along y, and how it meets a wall across each.
struct Layout {
  std::array<Place, 2> places{Place::cells, Place::cells};
  std::array<Parity, 2> parities{Parity::even, Parity::even};
};

/// In cells: a scalar, or the component of a flux along this axis.
inline constexpr Layout scalar_layout{};
constexpr Layout flux_layout(std::size_t axis) {
  return {
      .parities = {axis == 0 ? Parity::odd : Parity::even, axis == 1 ? Parity::odd : Parity::even}};
}

/// On the faces that an axis crosses, with this parity across it.
constexpr Layout face_layout(std::size_t axis, Parity parity) {
  Layout layout;
  layout.places.at(axis) = Place::faces;
  layout.parities.at(axis) = parity;
  return layout;
}
inline constexpr Layout corner_layout{{Place::faces, Place::faces}};

template <class Owner>
constexpr Layout layout_of(const UnknownKind<Owner>& kind) {
  return {{kind.place, kind.place_y}, {kind.parity, kind.parity_y}};
}

/// Sets `depth` ghosts beyond every side of the grid, and on a periodic axis the last face from the
/// first. Every kernel of a plane meets its neighbours through this; only Multigrid and the
/// repairs of neighbours.hpp cross a periodic side by themselves. An inflow boundary and an
/// electrode count as open.
void fill_halo(const Grid& grid, Field& field, Layout layout, Index depth = Field::ghosts);

/// Only the nearest ghosts along one axis of a plane, for a kernel that looks no other way.
void fill_halo_along(const Grid& grid, std::size_t axis, Field& field, Layout layout);

/// The boundaries that an axis crosses.
struct Ends {
  Boundary low;
  Boundary high;
};

inline Ends ends_of(const Grid& grid, std::size_t axis) {
  const auto [low, high] = sides_across(axis);
  return {grid.kind(low), grid.kind(high)};
}

/// As `fill_halo`, for all the ghosts of a line. A step on a small grid calls it dozens of times.
void fill_line(Index cells, Ends ends, Field& field, Place place, Parity parity);

}  // namespace apem
