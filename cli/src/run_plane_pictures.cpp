#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "apem/reports/render.hpp"
#include "apem/solver/snapshot.hpp"
#include "run_output.hpp"
#include "run_plane_view.hpp"

namespace apem::cli {
namespace {

constexpr std::size_t animated_panels = 4;

std::string when_text(const Case& setup, double time) {
  return fmt::format("{}, t = {}", setup.scheme->name, moment_text(setup.units, time));
}

reports::Panel map_panel(const Case& setup, const PlaneView& view, const PlaneQuantity& quantity,
                         double time) {
  const Extent& extent = quantity.extent;
  const bool lined = quantity.lined && !view.potential.empty();
  // A scale about zero would hide the ripples on a strong uniform field.
  const bool diverging =
      quantity.is_signed && std::max(extent.low, -extent.high) < extent.reach() / 10;
  return {.title = fmt::format("{}{}: {}", quantity.label, lined ? " and " + view.lines : "",
                               when_text(setup, time)),
          .x = {axis_label(setup, "x", "m")},
          .y = {axis_label(setup, "y", "m")},
          .map = reports::Map{view.x,
                              view.y,
                              quantity.rows,
                              {quantity.label},
                              diverging,
                              lined ? view.potential : Rows{}},
          .equal_scales = true};
}

/// The indices of the quantities that vary.
std::vector<std::size_t> worth_a_map(const PlaneView& view) {
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < view.quantities.size(); ++k) {
    if (view.quantities[k].extent.varies()) {
      chosen.push_back(k);
    }
  }
  return chosen;
}

/// Of these quantities, or if there are none, of the first.
reports::Figure maps(reports::Figure figure, const Case& setup, const PlaneView& view,
                     const std::vector<std::size_t>& chosen, double time) {
  for (const std::size_t k : chosen.empty() ? std::vector<std::size_t>{0} : chosen) {
    figure.panels.push_back(map_panel(setup, view, view.quantities[k], time));
  }
  return figure;
}

/// Along an axis, at a scaled place on the other: linear between centres, and level beyond them.
std::vector<double> cut_through(const Grid& grid, const Rows& rows, std::size_t axis,
                                double place) {
  const Grid across = grid.along(1 - axis);
  const auto last = static_cast<double>(across.cells - 1);
  const double index = std::clamp((place - across.centre(0)) / across.h(), 0.0, last);
  const auto below = static_cast<std::size_t>(std::floor(index));
  const auto above = static_cast<std::size_t>(std::ceil(index));
  std::vector<double> values;
  for (std::size_t k = 0; k < (axis == 0 ? rows.front().size() : rows.size()); ++k) {
    const auto at = [&](std::size_t line) { return axis == 0 ? rows[line][k] : rows[k][line]; };
    values.push_back(std::lerp(at(below), at(above), index - std::floor(index)));
  }
  return values;
}

reports::Figure line_outs(const Case& setup, const PlaneView& view, std::size_t axis, double time) {
  const Grid& grid = setup.model.grid;
  const std::string along = axis == 0 ? "x" : "y";
  const std::vector<double>& probes = axis == 0 ? setup.probes_y : setup.probes;
  std::set<double> places(probes.begin(), probes.end());
  if (const Grid across = grid.along(1 - axis); places.empty()) {
    places.insert((across.x_min + across.x_max) / 2);
  }
  reports::Figure figure{"along-" + along, "Line-outs along " + along};
  std::vector<reports::Panel> blank;
  for (const PlaneQuantity& quantity : view.quantities) {
    reports::Panel panel{.title = when_text(setup, time),
                         .x = {axis_label(setup, along, "m")},
                         .y = {quantity.label}};
    Extent extent;
    for (const double place : places) {
      panel.series.push_back(
          {fmt::format("{} = {:.6g}{}", axis == 0 ? 'y' : 'x', place * setup.units.length + 0.0,
                       setup.units.si ? " m" : ""),
           axis == 0 ? view.x : view.y, cut_through(grid, quantity.rows, axis, place)});
      extent.include(panel.series.back().y);
    }
    // On a line of symmetry, what is odd is only the error of the linear solves.
    const bool shows = extent.reach() > std::max(1e-7 * quantity.extent.reach(), 0.0);
    (shows ? figure.panels : blank).push_back(std::move(panel));
  }
  if (figure.panels.empty()) {
    figure.panels = std::move(blank);
  }
  return figure;
}

}  // namespace

// Read back from the files, so that a restarted run's animation has the earlier times too.
void animate_snapshots(const Case& setup, const std::vector<std::filesystem::path>& files,
                       const std::filesystem::path& folder) {
  std::set<std::pair<PlaneQuantity::Rank, std::size_t>> ranked;
  for (const auto& file : {files.front(), files[files.size() / 2], files.back()}) {
    const PlaneView view(setup, read_snapshot(file, setup));
    for (const std::size_t k : worth_a_map(view)) {
      ranked.emplace(view.quantities[k].rank, k);
    }
  }
  std::vector<std::size_t> chosen;
  for (const auto& [rank, k] : ranked) {
    chosen.push_back(k);
  }
  chosen.resize(std::min(chosen.size(), animated_panels));
  const auto frame = [&](std::size_t index) {
    const State state = read_snapshot(files[index], setup);
    return maps({"animation",
                 "The snapshots in turn. Each colour scale, and the levels of the lines, are the "
                 "same in all."},
                setup, PlaneView(setup, state), chosen, state.time);
  };
  reports::animate(files.size(), frame, folder);
}

std::vector<reports::Figure> plane_figures(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  const double time = simulation.state().time;
  const PlaneView view(setup, simulation.state());
  std::vector<reports::Figure> figures;
  figures.push_back(maps({"final", "The last state"}, setup, view, worth_a_map(view), time));
  for (const std::size_t axis : {0U, 1U}) {
    figures.push_back(line_outs(setup, view, axis, time));
  }
  return figures;
}

}  // namespace apem::cli
