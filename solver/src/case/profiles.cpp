#include "apem/solver/case.hpp"
#include "apem/solver/potential.hpp"
#include "apem/solver/unknowns.hpp"

namespace apem {

std::vector<double> unknown_scales(const Case& setup) {
  std::vector<double> scales;
  for (const Unknown& unknown : Unknowns(setup.model)) {
    scales.push_back(unknown.scale(setup.units));
  }
  return scales;
}

std::vector<Column> profiles(const Case& setup, const State& state) {
  const Grid& grid = setup.model.grid;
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
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const Field& field = *fields[unknown.index];
    const double scale = unknown.scale(setup.units);
    add(unknown.name, [&](Index k) {
      return (unknown.on_faces() ? (field[k] + field[k + 1]) / 2 : field[k]) * scale;
    });
  }
  if (setup.model.electrostatic) {
    const Field phi = potential_of(setup.model, state);
    add("phi", [&](Index k) { return phi[k] * setup.units.potential(); });
  }
  return columns;
}

}  // namespace apem
