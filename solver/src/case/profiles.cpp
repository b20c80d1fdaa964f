#include "apem/solver/case.hpp"

namespace apem {

std::vector<double> unknown_scales(const Case& setup) {
  const Units& units = setup.units;
  const double flux = units.density * units.velocity();
  std::vector<double> scales;
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    scales.insert(scales.end(), {units.density, flux, flux});
  }
  scales.insert(scales.end(), {units.electric, units.electric, units.magnetic});
  return scales;
}

std::vector<Column> profiles(const Case& setup, const State& state) {
  const Grid& grid = setup.model.grid;
  const auto names = unknown_names(setup.model);
  const auto scales = unknown_scales(setup);
  const auto fields = state.unknowns();

  std::vector<Column> columns;
  const auto add = [&](const std::string& name, const auto& value_in) {
    std::vector<double> values(static_cast<std::size_t>(grid.cells));
    Index k = 0;
    for (double& value : values) {
      value = value_in(k++);
    }
    columns.push_back({name, std::move(values)});
  };
  add("x", [&](Index k) { return grid.centre(k) * setup.units.length; });
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const Field& field = *fields[i];
    const bool on_faces = field.size() > grid.cells;
    add(names[i],
        [&](Index k) { return (on_faces ? (field[k] + field[k + 1]) / 2 : field[k]) * scales[i]; });
  }
  return columns;
}

}  // namespace apem
