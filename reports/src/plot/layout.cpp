#include "plot/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "apem/reports/render.hpp"
#include "plot/contours.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

constexpr double padding = 12;

void check_sizes(const Panel& panel) {
  for (const Series& series : panel.series) {
    if (series.x.size() != series.y.size()) {
      throw OutputError(fmt::format("the series \"{}\" has {} values of x and {} of y",
                                    series.label, series.x.size(), series.y.size()));
    }
    if (!series.spread.empty() && series.spread.size() != series.y.size()) {
      throw OutputError(fmt::format("the series \"{}\" has {} values of y and {} of its spread",
                                    series.label, series.y.size(), series.spread.size()));
    }
  }
  if (!panel.map) {
    return;
  }
  const Map& map = *panel.map;
  const auto fits = [&](const std::vector<double>& row) { return row.size() == map.x.size(); };
  if (map.values.size() != map.y.size() || !std::ranges::all_of(map.values, fits)) {
    throw OutputError(fmt::format("its map is not {} rows of {}", map.y.size(), map.x.size()));
  }
  if (!map.contoured.empty() &&
      (map.contoured.size() != map.y.size() || !std::ranges::all_of(map.contoured, fits))) {
    throw OutputError(
        fmt::format("the array of its contours is not {} rows of {}", map.y.size(), map.x.size()));
  }
  if (map.diverging && map.colour.log) {
    throw OutputError("its colours cannot both diverge from zero and have a log scale");
  }
}

Scale colour_scale(const Map& map) {
  Range range;
  range.include(map.values, map.colour.log);
  // The ends of an empty range are infinite, and a scale leaves them out.
  const Scale scale(map.colour, std::array{range.low, range.high}, 0);
  if (!map.diverging) {
    return scale;
  }
  const double reach = std::max(std::abs(scale.value_at(0)), std::abs(scale.value_at(1)));
  return {{}, std::array{-reach, reach}, 0};
}

std::size_t characters_in(double pixels) {
  return static_cast<std::size_t>(pixels / character_width);
}

double height_of(const std::vector<std::string>& lines) {
  return line_height * static_cast<double>(lines.size());
}

/// Takes in the y of a series and of its band, where `shows` their x.
template <class Shows>
Range with_y_of(const Series& series, Range range, bool log, Shows shows) {
  const auto include = [&](double x, double y) {
    // Nearly every value fails the first test, and so needs no other.
    if ((y < range.low || y > range.high) && drawable(y, log) && shows(x)) {
      range = {std::min(range.low, y), std::max(range.high, y)};
    }
  };
  for (std::size_t i = 0; i < series.y.size(); ++i) {
    include(series.x[i], series.y[i]);
  }
  for (std::size_t i = 0; i < series.spread.size(); ++i) {
    include(series.x[i], series.y[i] - series.spread[i]);
    include(series.x[i], series.y[i] + series.spread[i]);
  }
  return range;
}

/// A map fills its panel. Curves get margins, and their y range follows what the x range shows.
void choose_scales(PlacedPanel& placed) {
  const Panel& panel = *placed.source;
  if (panel.map) {
    placed.x.scale = Scale(panel.x, cell_edges(panel.map->x, panel.x.log), 0);
    placed.y.scale = Scale(panel.y, cell_edges(panel.map->y, panel.y.log), 0);
    placed.colour.scale = colour_scale(*panel.map);
    return;
  }
  Range across;
  bool markers = false;
  for (const Series& series : panel.series) {
    across.include(series.x, panel.x.log);
    markers = markers || series.style == Style::points || series.style == Style::line_and_points;
  }
  const Scale& x = placed.x.scale = Scale(panel.x, std::array{across.low, across.high},
                                          markers || panel.equal_scales ? 0.04 : 0.005);
  const bool shows_all = x.shows(across.low) && x.shows(across.high);
  Range up;
  for (const Series& series : panel.series) {
    up = with_y_of(series, up, panel.y.log, [&](double place) {
      return shows_all ? drawable(place, x.log()) : x.shows(place);
    });
  }
  placed.y.scale = Scale(panel.y, std::array{up.low, up.high}, panel.slopes.empty() ? 0.05 : 0.12);
}

/// As many ticks as leave room between their labels along a horizontal axis.
std::vector<Tick> ticks_across(const Scale& scale, double width) {
  for (int labels = 8;; --labels) {
    std::vector<Tick> ticks = scale.ticks(labels);
    // On a log axis the labels are not evenly spaced.
    double least_gap = 1;
    double previous = -1;
    for (const Tick& tick : ticks) {
      if (!tick.label.empty()) {
        least_gap = std::min(least_gap, std::abs(scale.fraction(tick.value) - previous));
        previous = scale.fraction(tick.value);
      }
    }
    if (labels == 3 || (label_width(ticks) + 1) * character_width <= least_gap * width) {
      return ticks;
    }
  }
}

void add_curves(PlacedPanel& placed, const std::vector<Pen>& pens) {
  for (std::size_t i = 0; i < pens.size(); ++i) {
    const Series& series = placed.source->series[i];
    const Curve& curve =
        placed.curves.emplace_back(curve_of(series, placed.x.scale, placed.y.scale));
    placed.bands.push_back(band_of(series, placed.x.scale, placed.y.scale));
    const bool no_line =
        !curve.empty() && std::ranges::all_of(std::span(curve).subspan(1), &Point::after_gap);
    const bool needs_markers = no_line && series.style != Style::line_and_points;
    placed.strokes.push_back({pens[i], needs_markers ? Style::points : series.style});

    const LegendEntry entry{series.label + (curve.empty() ? " (nothing to draw)" : ""),
                            placed.strokes.back()};
    if (!series.label.empty() && std::ranges::count(placed.legend, entry) == 0) {
      placed.legend.push_back(entry);
    }
  }
}

/// A plane that would be a sliver fills its panel instead.
bool is_to_scale(const PlacedPanel& panel) {
  constexpr double thinnest = 8.01;
  const double aspect = panel.x.scale.span() / panel.y.scale.span();
  return panel.source->equal_scales &&
         (!panel.source->map || std::max(aspect, 1 / aspect) < thinnest);
}

/// Everything about a panel that does not depend on its neighbours.
PlacedPanel prepare(const Panel& panel, const std::vector<Pen>& pens, Box cell) {
  check_sizes(panel);
  PlacedPanel placed;
  placed.source = &panel;
  choose_scales(placed);
  add_curves(placed, pens);
  placed.title = wrapped(panel.title, characters_in(cell.width - 100));
  placed.x.label = wrapped(panel.x.label, characters_in(cell.width - 100));
  placed.y.label = wrapped(panel.y.label, characters_in(cell.height + 30));
  // A wide plane is low, and has room for fewer labels.
  const double height = panel.map && is_to_scale(placed)
                            ? (cell.width - 170) * placed.y.scale.span() / placed.x.scale.span()
                            : cell.height;
  const int labels = static_cast<int>(std::clamp(height / 22, 3.0, 7.0));
  placed.y.ticks = placed.y.scale.ticks(labels);
  if (panel.map) {
    placed.colour.label = wrapped(panel.map->colour.label, characters_in(cell.height + 30));
    placed.colour.ticks = placed.colour.scale.ticks(labels);
    placed.contours = contours_of(*panel.map, placed.x.scale, placed.y.scale);
  }
  return placed;
}

/// The room that an upright axis takes for its tick labels and its own.
double breadth(const PlacedAxis& axis) {
  return axis.tick_breadth() + axis.label_breadth() + padding;
}

/// What the panels of a figure share, so that their axes align and their planes have one size.
struct Margins {
  double left = 0;
  double beside_plane = 0;
};

void place_box(PlacedPanel& panel, Box cell, Margins margins) {
  const double left_margin = margins.left;
  const double colour_labels =
      shows_plane(*panel.source) ? margins.beside_plane : breadth(panel.colour);
  const double right_margin =
      panel.source->map ? colour_bar_gap + colour_bar_width + colour_labels : 2.5 * padding;
  Box& box = panel.box;
  box = {cell.left + left_margin, cell.top, cell.width - left_margin - right_margin, cell.height};
  if (is_to_scale(panel)) {
    const double aspect = panel.x.scale.span() / panel.y.scale.span();
    const double width = std::clamp(box.height * aspect, 1.0, box.width);
    box = {box.left + (box.width - width) / 2, box.top, width,
           std::clamp(width / aspect, 1.0, box.height)};
  }
  panel.x.ticks = ticks_across(panel.x.scale, box.width);
}

/// Sets the entries in columns, centred in the top of the area. Returns the height taken.
double place_legend(std::vector<LegendEntry>& legend, Box area) {
  if (legend.empty()) {
    return 0;
  }
  std::size_t longest = 0;
  for (const LegendEntry& entry : legend) {
    longest = std::max(longest, count_characters(entry.label));
  }
  const double pitch = legend_sample_width + static_cast<double>(longest + 1) * character_width;
  const auto fit = std::max<std::size_t>(static_cast<std::size_t>(area.width / pitch), 1);
  const std::size_t rows = (legend.size() + fit - 1) / fit;
  const std::size_t columns = (legend.size() + rows - 1) / rows;
  const double left =
      area.left + std::max(area.width - static_cast<double>(columns) * pitch, 0.0) / 2;
  for (std::size_t i = 0; i < legend.size(); ++i) {
    const std::size_t column = i / rows;
    legend[i].left = left + static_cast<double>(column) * pitch;
    legend[i].middle = area.top + (static_cast<double>(i % rows) + 0.5) * line_height;
  }
  return static_cast<double>(rows) * line_height + padding / 2;
}

/// Takes the legend out of the panels if all that have one have the same.
std::vector<LegendEntry> take_shared_legend(std::vector<PlacedPanel>& panels) {
  std::vector<LegendEntry> shared;
  std::size_t holders = 0;
  for (const PlacedPanel& panel : panels) {
    if (!panel.legend.empty()) {
      if (holders++ > 0 && panel.legend != shared) {
        return {};
      }
      shared = panel.legend;
    }
  }
  if (holders < 2) {
    return {};
  }
  for (PlacedPanel& panel : panels) {
    panel.legend.clear();
  }
  return shared;
}

/// `cell` holds the first panel's axes, less its title. Returns the bottom of the row.
double place_row(std::span<PlacedPanel> row, Box cell, Margins margins) {
  double title_height = 0;
  for (const PlacedPanel& panel : row) {
    title_height = std::max(title_height, height_of(panel.title));
  }
  cell.top += title_height + padding;
  double bottom = 0;
  for (PlacedPanel& panel : row) {
    place_box(panel, cell, margins);
    const double below =
        panel.box.top + panel.box.height + line_height + height_of(panel.x.label) + 1.5 * padding;
    const Box area{cell.left + padding, below, cell.width - padding, 0};
    bottom = std::max(bottom, below + place_legend(panel.legend, area));
    cell.left += cell.width;
  }
  return bottom;
}

}  // namespace

bool shows_plane(const Panel& panel) { return panel.map && panel.equal_scales; }

std::vector<double> cell_edges(const std::vector<double>& centres, bool log) {
  if (centres.empty()) {
    return {};
  }
  if (centres.size() == 1) {
    const double only = centres[0];
    return log ? std::vector{only / 2, only * 2} : std::vector{only - 0.5, only + 0.5};
  }
  const auto between = [&](std::size_t i, double part) {
    return log ? centres[i] * std::pow(centres[i + 1] / centres[i], part)
               : std::lerp(centres[i], centres[i + 1], part);
  };
  std::vector<double> edges{between(0, -0.5)};
  for (std::size_t i = 0; i + 1 < centres.size(); ++i) {
    edges.push_back(between(i, 0.5));
  }
  edges.push_back(between(centres.size() - 2, 1.5));
  return edges;
}

Layout lay_out(const Figure& figure, const Palette& palette) {
  if (figure.panels.empty()) {
    throw OutputError("it has no panel");
  }
  const std::size_t count = figure.panels.size();
  Box cell = count == 1 ? Box{0, 0, 660, 350} : Box{0, 0, 500, 260};
  if (std::ranges::all_of(figure.panels, shows_plane)) {
    cell.height = count == 1 ? 480 : 320;
  }
  Layout layout{count == 1 ? cell.width : 2 * cell.width, 0, {}};

  const std::vector<std::vector<Pen>> pens = palette.pens(figure);
  Margins margins;
  for (std::size_t i = 0; i < count; ++i) {
    layout.panels.push_back(prepare(figure.panels[i], pens[i], cell));
    margins.left = std::max(margins.left, breadth(layout.panels.back().y));
    margins.beside_plane = std::max(margins.beside_plane, breadth(layout.panels.back().colour));
  }
  std::vector<LegendEntry> shared = take_shared_legend(layout.panels);
  for (std::size_t first = 0; first < count; first += 2) {
    const auto row =
        std::span(layout.panels).subspan(first, std::min<std::size_t>(2, count - first));
    cell.top = place_row(row, cell, margins);
  }
  layout.height = cell.top + place_legend(shared, {padding, cell.top, layout.width - padding, 0});
  if (!shared.empty()) {
    layout.panels.back().legend = shared;
  }
  return layout;
}

}  // namespace apem::reports
