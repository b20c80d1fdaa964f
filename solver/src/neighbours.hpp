#pragma once

#include <optional>

#include "apem/solver/model.hpp"

namespace apem {

/// A cell, for the repairs that walk the grid one cell at a time and cannot wait for a halo.
class Cell {
 public:
  /// Cells are numbered row by row.
  Cell(const Grid& grid, Index number)
      : grid_(&grid), place_{number % grid.cells, number / grid.cells} {}

  [[nodiscard]] Index index() const { return place_[0] + place_[1] * grid_->step(1); }

  /// The cell across a side of this one, unless the grid ends there.
  [[nodiscard]] std::optional<Cell> beyond(Side side) const {
    const std::size_t axis = axis_of(side);
    const Index cells = grid_->cells_along(axis);
    if (place_.at(axis) == grid_->end_cell(side) && grid_->kind(side) != Boundary::periodic) {
      return {};
    }
    Cell other = *this;
    other.place_.at(axis) = (place_.at(axis) + (is_lower(side) ? cells - 1 : 1)) % cells;
    return other;
  }

  /// The index of its face on that side. A periodic axis has its first face in place of its last.
  [[nodiscard]] Index face(Side side) const {
    if (is_lower(side)) {
      return index();
    }
    const std::optional<Cell> next = beyond(side);
    return next ? next->index() : index() + grid_->step(axis_of(side));
  }

 private:
  const Grid* grid_;
  std::array<Index, 2> place_;
};

}  // namespace apem
