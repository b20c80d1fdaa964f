#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "apem/reports/render.hpp"
#include "apem/solver/snapshot.hpp"
#include "apem/solver/unknowns.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

// A space-time picture has no more rows or columns than this, which a page can still resolve.
constexpr std::size_t max_pixels = 300;

std::string label(const Case& setup, const std::string& name) {
  const Unknowns unknowns(setup.model);
  return unknowns.find(name)->label(setup.units);
}

std::string axis_label(const Case& setup, const std::string& name, std::string_view unit) {
  return setup.units.si ? fmt::format("{} ({})", name, unit) : name;
}

bool is_zero(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

/// Drops the panels of unknowns that are zero throughout, unless all are.
template <class Predicate>
void drop_blank_panels(reports::Figure& figure, const Predicate& is_blank) {
  if (!std::ranges::all_of(figure.panels, is_blank)) {
    std::erase_if(figure.panels, is_blank);
  }
}

reports::Figure final_profiles(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  const std::vector<Column> columns = profiles(setup, simulation.state());
  const std::string when = fmt::format("t = {:.6g}{}", simulation.state().time * setup.units.time,
                                       setup.units.si ? " s" : "");
  reports::Figure figure{"final", "Profiles at " + when};
  for (auto column = columns.begin() + 1; column != columns.end(); ++column) {
    figure.panels.push_back({.title = fmt::format("{}, {}", setup.scheme->name, when),
                             .x = {axis_label(setup, "x", "m")},
                             .y = {label(setup, column->name)},
                             .series = {{.label = "",
                                         .x = columns.front().values,
                                         .y = column->values,
                                         .key = setup.scheme->name}}});
  }
  drop_blank_panels(figure, [](const auto& panel) { return is_zero(panel.series.front().y); });
  return figure;
}

/// The means of at most `max_pixels` runs of neighbours.
std::vector<double> coarsened(const std::vector<double>& values) {
  const std::size_t count = std::min(values.size(), max_pixels);
  std::vector<double> means;
  for (std::size_t i = 0; i < count; ++i) {
    const double* first = values.data() + i * values.size() / count;
    const double* last = values.data() + (i + 1) * values.size() / count;
    means.push_back(std::accumulate(first, last, 0.0) / static_cast<double>(last - first));
  }
  return means;
}

/// Read back from the files, so that a restarted run's picture has the earlier times too.
reports::Figure space_time(const Case& setup, const std::vector<std::filesystem::path>& files) {
  reports::Figure figure{"space-time", "The snapshots over position and time"};
  const std::size_t rows = std::min(files.size(), max_pixels);
  for (std::size_t row = 0; row < rows; ++row) {
    const State state = read_snapshot(files[row * (files.size() - 1) / (rows - 1)], setup);
    const std::vector<Column> columns = profiles(setup, state);
    for (std::size_t i = 1; i < columns.size(); ++i) {
      if (row == 0) {
        const std::string name = label(setup, columns[i].name);
        figure.panels.push_back(
            {.x = {axis_label(setup, "x", "m")},
             .y = {axis_label(setup, "t", "s")},
             .map = reports::Map{coarsened(columns[0].values), {}, {}, {name}}});
      }
      if (auto& map = figure.panels[i - 1].map) {
        map->y.push_back(state.time * setup.units.time);
        map->values.push_back(coarsened(columns[i].values));
      }
    }
  }
  drop_blank_panels(figure, [](const auto& panel) {
    return panel.map && std::ranges::all_of(panel.map->values, is_zero);
  });
  return figure;
}

}  // namespace

void draw_pictures(const Simulation& simulation, const RunLog& log,
                   const std::filesystem::path& folder) {
  reports::draw(final_profiles(simulation), folder);
  if (log.snapshots.size() >= 2) {
    reports::draw(space_time(simulation.setup(), log.snapshots), folder);
  }
}

}  // namespace apem::cli
