#include "boundaries.hpp"

namespace apem {
namespace {

/// `offset` is 0 for faces, whose end values lie on the boundary, and 1 for cells.
void extend(const Grid& grid, Field& field, Parity parity, Index offset) {
  const Index last = field.size() - 1;
  const double sign = parity == Parity::odd ? -1 : 1;
  // Outwards, so that a grid with fewer cells than ghosts reads ghosts that are already set.
  for (Index g = 1; g <= Field::ghosts; ++g) {
    switch (grid.boundary) {
      case Boundary::open:
        field[-g] = field[0];
        field[last + g] = field[last];
        break;
      case Boundary::periodic:
        field[-g] = field[grid.cells - g];
        field[last + g] = field[last + g - grid.cells];
        break;
      case Boundary::wall:
        field[-g] = sign * field[g - offset];
        field[last + g] = sign * field[last - g + offset];
        break;
    }
  }
}

}  // namespace

void fill_cell_ghosts(const Grid& grid, Field& cells, Parity parity) {
  extend(grid, cells, parity, 1);
}

void fill_face_ghosts(const Grid& grid, Field& faces, Parity parity) {
  if (grid.boundary == Boundary::periodic) {
    faces[grid.cells] = faces[0];
  }
  extend(grid, faces, parity, 0);
}

void fill_ghosts(const Grid& grid, State& state) {
  for_each_unknown(state, [&](Field& field, const auto& kind) {
    if (kind.place == Unknown::Place::faces) {
      fill_face_ghosts(grid, field, kind.parity);
    } else {
      fill_cell_ghosts(grid, field, kind.parity);
    }
  });
}

MagneticBoundary::MagneticBoundary(const Model& model, const Field& Bz, double dt, double time,
                                   OuterBz outer)
    : periodic_(model.grid.boundary == Boundary::periodic),
      dt_over_h_(dt / model.grid.h()),
      old_left_(Bz[0]),
      old_right_(Bz[model.grid.cells]),
      left_(old_left_),
      right_(old_right_),
      slope_(2 * dt_over_h_) {
  if (model.grid.boundary == Boundary::open) {
    const double r = slope_;
    const double kept = model.lambda / (model.lambda + r);
    const double incident = model.incident_Ey ? model.incident_Ey(time) : 0;
    left_ = outer.left + kept * (old_left_ - outer.left + 2 * r * incident);
    right_ = outer.right + kept * (old_right_ - outer.right);
    slope_ = kept * r;
  }
}

void MagneticBoundary::apply(const Block& block, const double* Ey, double* Bz) const {
  if (!periodic_ && block.first) {
    Bz[0] = left(Ey[0]);
  }
  if (!periodic_ && block.last) {
    Bz[block.cells] = right(Ey[block.cells - 1]);
  }
}

void MagneticBoundary::apply(const Field& Ey, Field& Bz) const {
  if (periodic_) {
    Bz[0] = Bz[Ey.size()];
  }
  apply({.cells = Ey.size(), .first = true, .last = true}, Ey.data(), Bz.data());
}

void MagneticBoundary::close(const Block& block, const Tridiagonal::Rows& rows) const {
  if (!periodic_ && block.first) {
    rows.excess[0] += dt_over_h_ * slope_;
    rows.rhs[0] += dt_over_h_ * (left_ - old_left_);
  }
  if (!periodic_ && block.last) {
    const Index k = block.cells - 1;
    rows.excess[k] += dt_over_h_ * slope_;
    rows.rhs[k] -= dt_over_h_ * (right_ - old_right_);
    rows.coupling[k] = 0;
  }
}

}  // namespace apem
