#include "case/grid_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/keys.hpp"

namespace apem {
namespace {

// Far more than any machine holds, and far from where an index or a count of bytes overflows.
constexpr double most_cells_of_plane = 1e15;

Boundary read_boundary(const Settings& settings, std::string_view key) {
  const std::vector<std::string> names(boundary_names.begin(), boundary_names.end());
  return static_cast<Boundary>(std::ranges::find(names, settings.choice(key, names)) -
                               names.begin());
}

/// One axis, as a line.
Grid read_axis(const Settings& settings, std::size_t axis) {
  const auto [lower, upper] = sides_across(axis);
  const std::string_view min_key = axis == 0 ? "grid.x_min" : "grid.y_min";
  const std::string_view max_key = axis == 0 ? "grid.x_max" : "grid.y_max";
  const Boundary low = read_boundary(settings, kind_key(settings, lower));
  const Boundary high = read_boundary(settings, kind_key(settings, upper));
  Grid line{.x_min = settings.number(min_key),
            .x_max = settings.number(max_key),
            .cells = integer_at_least(settings, axis == 0 ? "grid.cells" : "grid.cells_y", 1),
            .boundary = low};
  if (low != high) {
    line.boundary_right = high;
    if (low == Boundary::periodic || high == Boundary::periodic) {
      settings.reject(own_kind_key(settings.has(own_kind_key(lower)) ? lower : upper),
                      "both sides must be periodic, or neither");
    }
  }
  if (!(line.h() > 0) || !std::isfinite(line.h())) {
    settings.reject(max_key, fmt::format("must be above {} = {:g}, but is {:g}", min_key,
                                         line.x_min, line.x_max));
  }
  return line;
}

void refuse_keys_of_plane(const Settings& settings) {
  for (const std::string_view key :
       {"grid.y_min", "grid.y_max", "grid.boundary_y", "grid.boundary_bottom", "grid.boundary_top",
        "fields.Az", "output.probes_y", "boundary.bottom.potential", "boundary.top.potential"}) {
    if (settings.has(key)) {
      settings.reject(key, "is for a plane, and without grid.cells_y this case is a line");
    }
  }
}

}  // namespace

Grid read_grid(Settings& settings) {
  set_default(settings, "grid.boundary", "open");
  for (const std::string_view key : {"grid.boundary", "grid.boundary_y"}) {
    if (settings.has(key)) {
      read_boundary(settings, key);  // Checked even if both sides have their own.
    }
  }
  Grid grid = read_axis(settings, 0);
  settings.define("h", grid.h());
  if (settings.has("grid.cells_y")) {
    const Grid across = read_axis(settings, 1);
    if (static_cast<double>(grid.cells) * static_cast<double>(across.cells) > most_cells_of_plane) {
      settings.reject(grid.cells > across.cells ? "grid.cells" : "grid.cells_y",
                      fmt::format("{} × {} cells pass the limit of {:g}", grid.cells, across.cells,
                                  most_cells_of_plane));
    }
    grid.cells_y = across.cells;
    grid.y_min = across.x_min;
    grid.y_max = across.x_max;
    grid.boundary_y = across.boundary;
    grid.boundary_top = across.boundary_right;
    settings.define("hy", across.h());
  } else {
    refuse_keys_of_plane(settings);
  }
  return grid;
}

void refuse_what_needs_a_line(const Case& setup) {
  const Settings& settings = setup.settings;
  const Model& model = setup.model;
  if (!model.grid.is_plane()) {
    return;
  }
  for (const Side side : four_sides) {
    if (const Boundary kind = model.grid.kind(side);
        kind == Boundary::inflow || kind == Boundary::electrode) {
      settings.reject(kind_key(settings, side),
                      fmt::format("a plane takes no {}. Its sides are open, periodic or wall",
                                  boundary_names.at(static_cast<std::size_t>(kind))));
    }
  }
}

}  // namespace apem
