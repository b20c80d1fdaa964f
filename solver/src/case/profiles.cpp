#include "apem/solver/case.hpp"
#include "apem/solver/potential.hpp"
#include "apem/solver/unknowns.hpp"

namespace apem {
namespace {

/// Over cell k of a periodic line, to fourth order.
double average_of_faces(const Field& faces, Index cells, Index k) {
  const double own = faces[k] + faces[k + 1];
  return own / 2 + (own - faces[(k + cells - 1) % cells] - faces[(k + 2) % cells]) / 24;
}

}  // namespace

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
  const bool averages =
      setup.scheme->holds_averages && !grid.is_plane() && grid.boundary == Boundary::periodic;

  std::vector<Column> columns;
  const auto add = [&](const std::string& name, const auto value_in) {
    std::vector<double> values(static_cast<std::size_t>(grid.cell_count()));
    auto next = values.begin();
    for (Index j = 0; j < grid.rows(); ++j) {
      for (Index i = 0; i < grid.cells; ++i) {
        *next++ = value_in(i, j);
      }
    }
    columns.push_back({name, std::move(values)});
  };
  // By value, so that the loop need not read them again after each store.
  const double length = setup.units.length;
  add("x", [grid, length](Index i, Index /*j*/) { return grid.centre(i) * length; });
  if (grid.is_plane()) {
    add("y", [across = grid.along(1), length](Index /*i*/, Index j) {
      return across.centre(j) * length;
    });
  }
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const Field& field = *fields[unknown.index];
    const double scale = unknown.scale(setup.units);
    add(unknown.name, [&](Index i, Index j) {
      return scale * (averages && unknown.on_faces()
                          ? average_of_faces(field, grid.cells, i)
                          : unknown.centred(field, i + j * field.stride()));
    });
  }
  if (setup.model.electrostatic) {
    const Field phi = potential_of(setup.model, state);
    add("phi", [&](Index i, Index j) { return phi(i, j) * setup.units.potential(); });
  }
  return columns;
}

}  // namespace apem
