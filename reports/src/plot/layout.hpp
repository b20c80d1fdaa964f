#pragma once

#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "plot/curve.hpp"
#include "plot/palette.hpp"
#include "plot/scale.hpp"

/// Where everything in a figure goes, in pixels from its top left corner.
namespace apem::reports {

constexpr double font_size = 12;
constexpr double character_width = 7;
constexpr double line_height = 18;
constexpr double colour_bar_gap = 10;
constexpr double colour_bar_width = 14;
constexpr double legend_sample_width = 44;

struct Box {
  double left = 0;
  double top = 0;
  double width = 0;
  double height = 0;
};

struct PlacedAxis {
  Scale scale;
  std::vector<Tick> ticks{};
  /// Its lines.
  std::vector<std::string> label{};

  /// The room that its ticks and their labels take, if it is upright.
  [[nodiscard]] double tick_breadth() const { return (label_width(ticks) + 2) * character_width; }
  [[nodiscard]] double label_breadth() const {
    return line_height * static_cast<double>(label.size());
  }
};

struct Stroke {
  Pen pen;
  Style style = Style::line;

  bool operator==(const Stroke&) const = default;
};

struct LegendEntry {
  std::string label;
  Stroke stroke;
  double left = 0;
  double middle = 0;

  bool operator==(const LegendEntry&) const = default;
};

struct PlacedPanel {
  const Panel* source = nullptr;
  std::vector<std::string> title;
  PlacedAxis x;
  PlacedAxis y;
  PlacedAxis colour;
  /// One of each for every series of the source.
  std::vector<Curve> curves;
  std::vector<Band> bands;
  std::vector<Stroke> strokes;
  /// Those of its map.
  Curve contours;
  /// Inside the axes.
  Box box;
  /// Below the panel, or below the figure if all its panels have the same one.
  std::vector<LegendEntry> legend;
};

struct Layout {
  double width = 0;
  double height = 0;
  std::vector<PlacedPanel> panels;
};

/// The figure outlives the layout. Throws an OutputError if the sizes of its data do not match.
Layout lay_out(const Figure& figure, const Palette& palette);

/// Whether it is a map with equal scales.
bool shows_plane(const Panel& panel);

/// The edges of a map's cells, halfway between their centres.
std::vector<double> cell_edges(const std::vector<double>& centres, bool log);

}  // namespace apem::reports
