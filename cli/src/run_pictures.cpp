#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "apem/reports/render.hpp"
#include "apem/solver/potential.hpp"
#include "apem/solver/snapshot.hpp"
#include "apem/solver/unknowns.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

// A space-time picture has no more rows or columns than this, which a page can still resolve.
constexpr std::size_t max_pixels = 300;

// Below this many vacuum densities, a velocity says more of the scheme than of the plasma.
constexpr double thinnest_flow = 1000;

/// The means of at most `most` runs of neighbours.
std::vector<double> coarsened(std::vector<double> values, std::size_t most) {
  if (values.size() <= most) {
    return values;
  }
  std::vector<double> means;
  for (std::size_t i = 0; i < most; ++i) {
    const double* first = values.data() + i * values.size() / most;
    const double* last = values.data() + (i + 1) * values.size() / most;
    means.push_back(std::accumulate(first, last, 0.0) / static_cast<double>(last - first));
  }
  return means;
}

std::vector<double> potential(const Case& setup, const State& state) {
  std::vector<double> values = potential_of(setup.model, state).flattened();
  for (double& value : values) {
    value *= setup.units.potential();
  }
  return values;
}

/// The position, then what people plot, each named for its axis and in at most `most` values.
std::vector<Column> pictured(const Case& setup, const State& state, std::size_t most) {
  std::vector<Column> exact = profiles(setup, state);
  std::vector<Column> columns;
  columns.push_back(
      {axis_label(setup, "x", "m"), coarsened(std::move(exact.front().values), most)});
  const Unknowns unknowns(setup.model);
  for (const Unknown& unknown : unknowns) {
    if (is_pictured(setup.model.grid, unknown)) {
      columns.push_back(as_pictured(setup, unknowns, unknown, [&](const Unknown& needed) {
        return coarsened(taken_from(exact[1 + needed.index], needed), most);
      }));
    }
    if (unknown.index == unknowns.E('x')) {
      columns.push_back(
          {axis_label(setup, "potential", "V"), coarsened(potential(setup, state), most)});
    }
  }
  return columns;
}

/// Read back from the files, so that a restarted run's picture has the earlier times too.
reports::Figure space_time(const Case& setup, const std::vector<std::filesystem::path>& files) {
  reports::Figure figure{"space-time", "The snapshots over position and time"};
  const std::size_t rows = std::min(files.size(), max_pixels);
  for (std::size_t row = 0; row < rows; ++row) {
    const State state = read_snapshot(files[row * (files.size() - 1) / (rows - 1)], setup);
    const std::vector<Column> columns = pictured(setup, state, max_pixels);
    for (std::size_t i = 1; i < columns.size(); ++i) {
      if (row == 0) {
        figure.panels.push_back(
            {.x = {columns[0].name},
             .y = {axis_label(setup, "t", "s")},
             .map = reports::Map{columns[0].values, {}, {}, {columns[i].name}}});
      }
      if (auto& map = figure.panels[i - 1].map) {
        map->y.push_back(state.time * setup.units.time);
        map->values.push_back(columns[i].values);
      }
    }
  }
  const auto blank = [](const reports::Panel& panel) {
    return panel.map && std::ranges::all_of(panel.map->values, is_blank);
  };
  if (!std::ranges::all_of(figure.panels, blank)) {
    std::erase_if(figure.panels, blank);
  }
  return figure;
}

}  // namespace

std::string axis_label(const Case& setup, const std::string& name, std::string_view unit) {
  return setup.units.si ? fmt::format("{} ({})", name, unit) : name;
}

Column as_pictured(const Case& setup, const Unknowns& unknowns, const Unknown& unknown,
                   const std::function<std::vector<double>(const Unknown&)>& values_of) {
  std::vector<double> values = values_of(unknown);
  if (unknown.quantity != Unknown::Quantity::flux || !unknown.species) {
    return {unknown.label(setup.units), std::move(values)};
  }
  const Species& species = setup.model.species[*unknown.species];
  const double thinnest = thinnest_flow * species.vacuum_density * setup.units.density;
  std::ranges::transform(
      values, values_of(unknowns[unknowns.n(*unknown.species)]), values.begin(),
      [&](double flux, double n) { return n > thinnest ? flux / n : std::nan(""); });
  return {axis_label(setup, fmt::format("u{}_{}", unknown.component, species.name), "m/s"),
          std::move(values)};
}

std::vector<double> taken_from(Column& column, const Unknown& unknown) {
  if (unknown.quantity == Unknown::Quantity::density) {
    return column.values;
  }
  return std::move(column.values);
}

bool is_pictured(const Grid& grid, const Unknown& unknown) {
  return grid.is_plane() || unknown.quantity != Unknown::Quantity::magnetic ||
         unknown.component != 'x';
}

bool is_blank(const std::vector<double>& values) {
  return std::ranges::none_of(values, [](double value) { return std::abs(value) > 0; });
}

reports::Figure final_profiles(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  std::vector<Column> columns =
      pictured(setup, simulation.state(), static_cast<std::size_t>(setup.model.grid.cells));
  const Column& x = columns.front();
  const std::string when = "t = " + moment_text(setup.units, simulation.state().time);
  reports::Figure figure{"final", "Profiles at " + when};
  const bool all_blank = std::all_of(columns.begin() + 1, columns.end(),
                                     [](const Column& column) { return is_blank(column.values); });
  for (auto column = columns.begin() + 1; column != columns.end(); ++column) {
    if (!is_blank(column->values) || all_blank) {
      figure.panels.push_back({.title = fmt::format("{}, {}", setup.scheme->name, when),
                               .x = {x.name},
                               .y = {column->name}});
      figure.panels.back().series.push_back(
          {.label = "", .x = x.values, .y = std::move(column->values), .key = setup.scheme->name});
    }
  }
  return figure;
}

void draw_space_time(const Case& setup, const std::vector<std::filesystem::path>& files,
                     const std::filesystem::path& folder) {
  reports::draw(space_time(setup, files), folder);
}

}  // namespace apem::cli
