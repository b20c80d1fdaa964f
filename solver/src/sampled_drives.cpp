#include "sampled_drives.hpp"

#include <functional>

#include "face_mean.hpp"

namespace apem {

Drives::Drives(const Model& model)
    : any_(has(model, Feature::sources) || has(model, Feature::forces)) {
  const auto room_for = [&](const Drive& drive) {
    return drive ? Field(model.grid.shape()) : Field();
  };
  for (const Species& species : model.species) {
    const auto& [x, y, z] = species.force;
    values_.push_back({room_for(species.source), {room_for(x), room_for(y), room_for(z)}});
  }
  sample(model, 0, true);
}

void Drives::move_to(const Model& model, double time) {
  if (any_) {
    sample(model, time, false);
  }
}

void Drives::sample(const Model& model, double time, bool steady) {
  const auto fill = [&](const Drive& drive, Field& field) {
    for (Index j = 0; j < field.rows() && drive.steady == steady; ++j) {
      const double y = model.grid.is_plane() ? model.grid.along(1).centre(j) : 0;
      for (Index i = 0; i < field.size(); ++i) {
        field(i, j) = drive(model.grid.centre(i), y, time);
      }
    }
  };
  for (std::size_t s = 0; s < values_.size(); ++s) {
    Values& values = values_[s];
    fill(model.species[s].source, values.source);
    for (std::size_t axis = 0; axis < values.force.size(); ++axis) {
      fill(model.species[s].force.at(axis), values.force.at(axis));
    }
    values.births = cell_sum(model.grid, values.source, std::identity{}) * model.grid.cell_volume();
  }
}

}  // namespace apem
