#pragma once

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "halo.hpp"
#include "kernels/blocks.hpp"
#include "tridiagonal.hpp"
#include "unknown_kinds.hpp"

namespace apem {

/// On a line.
inline void fill_cell_ghosts(const Grid& grid, Field& cells, Parity parity) {
  fill_line(grid.cells, ends_of(grid, 0), cells, Place::cells, parity);
}

/// A boundary as B and the E along it see it: an electrode is a wall, and an inflow open.
constexpr Boundary as_light_sees(Boundary kind) {
  if (kind == Boundary::electrode) {
    return Boundary::wall;
  }
  return kind == Boundary::inflow ? Boundary::open : kind;
}

/// The sign of x, or of y, that points out of the grid.
inline double outward(Side side) { return is_lower(side) ? -1 : 1; }

/// How far the index moves in one step out through a side.
inline Index outward_step(const Grid& grid, Side side) {
  return is_lower(side) ? -grid.step(axis_of(side)) : grid.step(axis_of(side));
}

/// The face on a side, beside the cell of index k.
inline Index face_beside(const Grid& grid, Side side, Index k) {
  return is_lower(side) ? k : k + grid.step(axis_of(side));
}

inline std::array<bool, 2> periodic_axes(const Grid& grid) {
  return {grid.boundary == Boundary::periodic, grid.boundary_y == Boundary::periodic};
}

/// A plane whose four sides meet.
inline bool is_box(const Grid& grid) {
  return grid.is_plane() && periodic_axes(grid) == std::array{false, false};
}

/// A pair of fields that light couples: ∂t B + sign ∂x E = 0 and λ² ∂t E + sign ∂x B = −j.
struct Polarisation {
  std::size_t E;
  std::size_t B;
  double sign;
};

/// (Ey, Bz), then (Ez, By).
inline constexpr std::array<Polarisation, 2> polarisations{{{1, 2, 1}, {2, 1, -1}}};

/// The values from which open boundaries measure a component of B.
struct OuterB {
  double left = 0;
  double right = 0;
};

OuterB initial_outer_B(const Model& model, Polarisation pair);

/// Faraday's law over the half cell beside each boundary, which makes the boundary's new Bz a
/// linear function of Ey in the nearest cell. With r = 2δ/h, on the left:
///
///     wall:  Ey = 0,                     so  B′ = B − r Ey₀
///     open:  Ey + B/λ = 2 E_incident,    so  B′ = λ (B − r (Ey₀ − 2 E_incident))/(λ + r),
///
/// with an open boundary's B measured from its outer value. The right mirrors this, with no
/// incident wave, and (Ez, −By) obey the same as (Ey, Bz). On a periodic grid the methods do
/// nothing.
class MagneticBoundary {
 public:
  /// For a step `dt` from `B` that ends at `time`.
  MagneticBoundary(const Model& model, const Field& B, double dt, double time,
                   Polarisation pair = polarisations[0])
      : MagneticBoundary(model, B, dt, time, pair, initial_outer_B(model, pair)) {}
  MagneticBoundary(const Model& model, const Field& B, double dt, double time, Polarisation pair,
                   OuterB outer);

  [[nodiscard]] double left(double E) const { return left_.free - sign_ * left_.slope * E; }
  [[nodiscard]] double right(double E) const { return right_.free + sign_ * right_.slope * E; }

  /// What a boundary face adds to the row of its cell, if that was formed as for an inner face.
  struct Closure {
    double excess = 0;
    double rhs = 0;
  };
  [[nodiscard]] Closure closure(Side side) const;

  /// Sets whichever boundary faces a block has.
  void apply(const Block& block, const double* E, double* B) const;
  /// Sets both boundary faces. On a periodic grid, face 0 takes the value of face N.
  void apply(const Field& E, Field& B) const;
  /// Brings the boundary faces into rows that were formed as if they were inner faces.
  void close(const Block& block, const Tridiagonal::Rows& rows) const;

 private:
  struct End {
    double old = 0;
    double free = 0;
    double slope = 0;
  };

  bool periodic_;
  double sign_;
  double dt_over_h_;
  End left_;
  End right_;
};

/// Calls `body` with each side of this kind that the block has, and with its face's index there.
template <class Body>
void for_sides(const Grid& grid, const Block& block, Boundary kind, const Body& body) {
  if (block.first && grid.kind(Side::left) == kind) {
    body(Side::left, Index{0});
  }
  if (block.last && grid.kind(Side::right) == kind) {
    body(Side::right, block.cells);
  }
}

/// Calls `body` with each index along a side, at the place `depth` along the axis that crosses it.
/// With `corners`, the side of a plane has one more place than it has cells.
template <class Body>
void for_edge(const Grid& grid, Side side, Index depth, bool corners, const Body& body) {
  const std::size_t along = 1 - axis_of(side);
  const Index count = (along == 0 ? grid.cells : grid.rows()) + (corners ? 1 : 0);
  for (Index i = 0; i < count; ++i) {
    body(depth * grid.step(axis_of(side)) + i * grid.step(along));
  }
}

/// Calls `body` with each side of this kind, and the index of each cell beside it.
template <class Body>
void for_edge_cells(const Grid& grid, Boundary kind, const Body& body) {
  for (const Side side : four_sides) {
    if (grid.kind(side) == kind) {
      for_edge(grid, side, grid.end_cell(side), false, [&](Index k) { body(side, k); });
    }
  }
}

/// Calls `body` with the index of each face of a plane that lies on a wall across this axis.
template <class Body>
void for_wall_faces(const Grid& grid, std::size_t axis, const Body& body) {
  for (const Side side : sides_across(axis)) {
    if (grid.kind(side) == Boundary::wall) {
      for_edge(grid, side, grid.end_face(side), false, body);
    }
  }
}

template <class Body>
void for_wall_faces(const Grid& grid, const Block& block, const Body& body) {
  for_sides(grid, block, Boundary::wall, [&](Side /*side*/, Index k) { body(k); });
}

}  // namespace apem
