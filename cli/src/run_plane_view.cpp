#include "run_plane_view.hpp"

#include <algorithm>

#include "apem/solver/unknowns.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

using Rank = PlaneQuantity::Rank;

Rows in_rows(const Grid& grid, const std::vector<double>& values) {
  Rows rows;
  for (auto first = values.begin(); first != values.end(); first += grid.cells) {
    rows.emplace_back(first, first + grid.cells);
  }
  return rows;
}

/// The Az of Bx = ∂y Az and By = −∂x Az. It has no mean, which holds its contours still from one
/// snapshot to the next where the field is still.
std::vector<double> flux_function(const Grid& grid, const State& state) {
  std::vector<double> Az;
  Az.reserve(static_cast<std::size_t>(grid.cell_count()));
  double at_left = 0;
  double sum = 0;
  for (Index j = 0; j < grid.cells_y; ++j) {
    at_left += j > 0 ? state.Bx(0, j) * grid.width(1) : 0;
    for (Index i = 0; i < grid.cells; ++i) {
      Az.push_back(i > 0 ? Az.back() - state.By(i, j) * grid.h() : at_left);
      sum += Az.back();
    }
  }
  for (double& value : Az) {
    value -= sum / static_cast<double>(Az.size());
  }
  return Az;
}

/// Σ Z qz.
std::vector<double> current_along_z(const Case& setup, const State& state) {
  const Units& units = setup.units;
  std::vector<double> current(static_cast<std::size_t>(setup.model.grid.cell_count()));
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const double charge =
        setup.model.species[s].charge * units.charge * units.density * units.velocity();
    std::ranges::transform(current, state.fluids[s].qz.flattened(), current.begin(),
                           [&](double sum, double flux) { return sum + charge * flux; });
  }
  return current;
}

Rank rank_of(const Model& model, const Unknown& unknown) {
  const auto heaviest = std::ranges::max_element(model.species, {}, &Species::mass);
  const bool bulk = unknown.species == static_cast<std::size_t>(heaviest - model.species.begin());
  switch (unknown.quantity) {
    case Unknown::Quantity::density:
      return bulk ? Rank::bulk_density : Rank::density;
    case Unknown::Quantity::pressure:
      return bulk ? Rank::bulk_pressure : Rank::other;
    case Unknown::Quantity::magnetic:
      return unknown.component == 'z' ? Rank::Bz : Rank::other;
    case Unknown::Quantity::electric:
      return Rank::field;
    case Unknown::Quantity::flux:
      break;
  }
  return Rank::other;
}

Extent extent_of(const Rows& rows) {
  Extent extent;
  for (const std::vector<double>& row : rows) {
    extent.include(row);
  }
  return extent;
}

}  // namespace

void Extent::include(const std::vector<double>& values) {
  // In locals, which the values cannot alias.
  double least = low;
  double most = high;
  for (const double value : values) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  *this = {least, most};
}

PlaneView::PlaneView(const Case& setup, const State& state) {
  const Model& model = setup.model;
  const Grid& grid = model.grid;
  std::vector<Column> columns = profiles(setup, state);
  x.assign(columns[0].values.begin(), columns[0].values.begin() + grid.cells);
  for (Index j = 0; j < grid.cells_y; ++j) {
    y.push_back(columns[1].values[static_cast<std::size_t>(j * grid.cells)]);
  }
  if (model.electrostatic) {
    lines = "equipotentials";
    potential = in_rows(grid, columns.back().values);
    quantities.push_back(
        {axis_label(setup, "potential", "V"), potential, Rank::source_of_lines, true, true});
  } else if (model.three_components) {
    lines = "magnetic field lines";
    potential = in_rows(grid, flux_function(grid, state));
    quantities.push_back({axis_label(setup, "Jz", "A/m²"),
                          in_rows(grid, current_along_z(setup, state)), Rank::source_of_lines, true,
                          true});
  }
  const Unknowns unknowns(model);
  for (const Unknown& unknown : unknowns) {
    const Column shown = as_pictured(setup, unknowns, unknown, [&](const Unknown& needed) {
      return taken_from(columns[2 + needed.index], needed);
    });
    const bool scalar = unknown.component == 0;
    quantities.push_back({shown.name, in_rows(grid, shown.values), rank_of(model, unknown), !scalar,
                          scalar || unknown.quantity == Unknown::Quantity::magnetic});
  }
  for (PlaneQuantity& quantity : quantities) {
    quantity.extent = extent_of(quantity.rows);
  }
  if (!extent_of(potential).varies()) {
    potential.clear();
  }
}

}  // namespace apem::cli
