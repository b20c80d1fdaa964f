#pragma once

#include <array>

#include "apem/solver/model.hpp"

/// Work space with a Field for each axis or component. One that the model lacks has size 0.
namespace apem {

/// For each axis of the grid: in cells, or on the faces that it crosses.
inline std::array<Field, 2> cell_fields(const Grid& grid) {
  return {Field(grid.shape()), grid.is_plane() ? Field(grid.shape()) : Field()};
}
inline std::array<Field, 2> face_fields(const Grid& grid) {
  return {Field(grid.face_shape(0)), grid.is_plane() ? Field(grid.face_shape(1)) : Field()};
}

/// For each E that drives Faraday's law, where it lives.
inline std::array<Field, 3> inducing_fields(const Model& model) {
  const Grid& grid = model.grid;
  return {grid.is_plane() ? Field(grid.face_shape(0)) : Field(), Field(grid.face_shape(1)),
          model.three_components ? Field(grid.shape()) : Field()};
}

/// For each B that can change: where it lives, or `in_cells`.
inline std::array<Field, 3> induced_fields(const Model& model, bool in_cells) {
  const auto field = [&](bool exists, bool faces_x, bool faces_y) {
    return exists ? Field(model.grid.shape(faces_x && !in_cells, faces_y && !in_cells)) : Field();
  };
  return {field(model.three_components && model.grid.is_plane(), false, true),
          field(model.three_components, true, false), field(true, true, true)};
}

}  // namespace apem
