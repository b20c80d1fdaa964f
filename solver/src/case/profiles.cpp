#include "apem/solver/case.hpp"
#include "apem/solver/potential.hpp"
#include "apem/solver/unknowns.hpp"
#include "case/sites.hpp"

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
    std::vector<double> values;
    values.reserve(static_cast<std::size_t>(grid.cell_count()));
    for (Index j = 0; j < grid.rows(); ++j) {
      for (Index i = 0; i < grid.cells; ++i) {
        values.push_back(value_in(i + j * grid.step(1)));
      }
    }
    columns.push_back({name, std::move(values)});
  };
  add("x", [&](Index k) { return site_of(grid, k).x * setup.units.length; });
  if (grid.is_plane()) {
    add("y", [&](Index k) { return site_of(grid, k).y * setup.units.length; });
  }
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const Field& field = *fields[unknown.index];
    const double scale = unknown.scale(setup.units);
    add(unknown.name, [&](Index k) { return unknown.centred(field, k) * scale; });
  }
  if (setup.model.electrostatic) {
    const Field phi = potential_of(setup.model, state);
    add("phi", [&](Index k) { return phi[k] * setup.units.potential(); });
  }
  return columns;
}

}  // namespace apem
