#include "sampled_drives.hpp"

#include <numeric>

namespace apem {

Drives::Drives(const Model& model)
    : any_(has(model, Feature::sources) || has(model, Feature::forces)) {
  const auto room_for = [&](const Drive& drive) { return Field(drive ? model.grid.cells : 0); };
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
    for (Index k = 0; k < field.size() && drive.steady == steady; ++k) {
      field[k] = drive.at(model.grid.centre(k), time);
    }
  };
  for (std::size_t s = 0; s < values_.size(); ++s) {
    Values& values = values_[s];
    fill(model.species[s].source, values.source);
    for (std::size_t axis = 0; axis < values.force.size(); ++axis) {
      fill(model.species[s].force.at(axis), values.force.at(axis));
    }
    const auto born = values.source.values();
    values.births = std::accumulate(born.begin(), born.end(), 0.0) * model.grid.h();
  }
}

}  // namespace apem
