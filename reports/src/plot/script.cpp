#include "plot/script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "text.hpp"

namespace apem::reports {
namespace {

// Viridis, by van der Walt and Smith.
constexpr std::string_view rising_colours =
    R"(set palette defined (0 '#440154', 1 '#46327E', 2 '#365C8D', 3 '#277F8E', 4 '#1FA187', \
                     5 '#4AC16D', 6 '#A0DA39', 7 '#FDE725')
)";

// Cynthia Brewer's RdBu, reversed.
constexpr std::string_view diverging_colours =
    R"(set palette defined (0 '#2166AC', 1 '#4393C3', 2 '#92C5DE', 3 '#D1E5F0', 4 '#F7F7F7', \
                     5 '#FDDBC7', 6 '#F4A582', 7 '#D6604D', 8 '#B2182B')
)";

constexpr std::string_view common_commands = R"(set border linewidth 1 linecolor rgb '#333333' front
set tics scale 0.6, 0.3 out nomirror
set xtics offset 0, 0.3
set ytics offset 0.4, 0
set cbtics offset -0.4, 0
set clip two
set key Left reverse noenhanced noautotitle samplen 2.5
{}set x2range [0:1]
set y2range [0:1]
unset x2tics
unset y2tics
set multiplot
)";

double across(const Layout& layout, double pixels) { return pixels / layout.width; }
double up(const Layout& layout, double pixels) { return 1 - pixels / layout.height; }

/// gnuplot reads a number with no point or exponent as an integer, which can overflow.
std::string real(double value) { return fmt::format("{:.15e}", value); }

std::string axis_commands(std::string_view name, const PlacedAxis& axis) {
  std::string ticks;
  for (const Tick& tick : axis.ticks) {
    ticks += fmt::format("{}'{}' {:.15g}{}", ticks.empty() ? "" : ", ", tick.label, tick.value,
                         tick.label.empty() ? " 1" : "");
  }
  return fmt::format("unset logscale {0}\nset {0}range [{1}:{2}]\n{3}set {0}tics ({4})\n", name,
                     real(axis.scale.value_at(0)), real(axis.scale.value_at(1)),
                     axis.scale.log() ? fmt::format("set logscale {}\n", name) : "", ticks);
}

/// gnuplot's own place for it rests on a poor guess at the width of the tick labels.
std::string upright_label(const Layout& layout, const Box& box, const PlacedAxis& axis,
                          double left) {
  return fmt::format("set label {} at screen {:.5f}, {:.5f} center rotate by 90 noenhanced\n",
                     gnuplot_string(axis.label), across(layout, left + line_height / 2),
                     up(layout, box.top + box.height / 2));
}

std::string frame_commands(const Layout& layout, const PlacedPanel& panel) {
  const Box& box = panel.box;
  return fmt::format(
      "unset label\nunset arrow\nunset object\n"
      "set lmargin at screen {:.5f}\nset rmargin at screen {:.5f}\n"
      "set tmargin at screen {:.5f}\nset bmargin at screen {:.5f}\n"
      "set title {} noenhanced offset 0, -0.6\nset xlabel {} noenhanced offset 0, 0.7\n{}{}\n",
      across(layout, box.left), across(layout, box.left + box.width), up(layout, box.top),
      up(layout, box.top + box.height), gnuplot_string(panel.title), gnuplot_string(panel.x.label),
      upright_label(layout, box, panel.y,
                    box.left - panel.y.tick_breadth() - panel.y.label_breadth()),
      panel.source->map ? "unset grid"
                        : "set grid back linetype 1 linecolor rgb '#E6E6E6' linewidth 0.7");
}

std::string map_commands(const Layout& layout, const PlacedPanel& panel) {
  const Box& box = panel.box;
  return axis_commands("cb", panel.colour) +
         upright_label(layout, box, panel.colour,
                       box.left + box.width + colour_bar_gap + colour_bar_width +
                           panel.colour.tick_breadth()) +
         fmt::format("set colorbox user origin {:.5f}, {:.5f} size {:.5f}, {:.5f}\n",
                     across(layout, box.left + box.width + colour_bar_gap),
                     up(layout, box.top + box.height), across(layout, colour_bar_width),
                     box.height / layout.height) +
         "set object rectangle from graph 0, 0 to graph 1, 1 behind fillcolor rgb '#C8C8C8'"
         " fillstyle solid noborder\n";
}

std::string guide_commands(const PlacedPanel& panel) {
  std::string commands;
  for (const Guide& guide :
       place_guides(panel.source->slopes, panel.curves, panel.x.scale, panel.y.scale)) {
    commands += fmt::format(
        "set arrow from {}, {} to {}, {} nohead dashtype (6, 3) linecolor rgb '#555555'\n"
        "set label 'slope {}{:.3g}' at {}, {} {} textcolor rgb '#555555'\n",
        real(guide.from.x), real(guide.from.y), real(guide.to.x), real(guide.to.y),
        guide.slope < 0 ? "−" : "", std::abs(guide.slope), real(guide.label.x), real(guide.label.y),
        guide.label_starts ? "left" : "right");
  }
  return commands;
}

std::string style_of(const Stroke& stroke, std::size_t points) {
  constexpr std::size_t most_markers = 25;
  const std::string colour = fmt::format("linecolor rgb '{}'", stroke.pen.colour);
  const std::string marker =
      fmt::format("linewidth 1.4 pointtype {} pointsize {}", stroke.pen.marker,
                  stroke.style == Style::points && points > 150 ? 0.4 : 0.8);
  switch (stroke.style) {
    case Style::points:
      return fmt::format("with points {} {}", colour, marker);
    case Style::line_and_points:
      return fmt::format("with linespoints {} {} pointinterval {}", colour, marker,
                         points > 2 * most_markers ? points / most_markers : 1);
    case Style::dashed:
      return fmt::format("with lines {} linewidth 1.6 dashtype (7, 4)", colour);
    case Style::dotted:
      return fmt::format("with lines {} linewidth 1.8 dashtype (1.5, 3)", colour);
    case Style::line:
      break;
  }
  return fmt::format("with lines {} linewidth 1.6", colour);
}

/// For each panel, the plot element of its map, or nothing. The maps lead the data file, because
/// gnuplot looks for a matrix as if each gap in a curve ended a block.
std::vector<DataFile::MapElement> map_elements(const Layout& layout, DataFile& data) {
  std::vector<DataFile::MapElement> elements;
  for (const PlacedPanel& panel : layout.panels) {
    const std::optional<Map>& map = panel.source->map;
    elements.push_back(map && !map->x.empty() && !map->y.empty() ? data.add_map(panel, *map)
                                                                 : DataFile::MapElement{});
  }
  return elements;
}

std::string plot_command(const Layout& layout, const PlacedPanel& panel,
                         const std::string& map_element, DataFile& data) {
  std::vector<std::string> elements;
  if (const std::optional<Map>& map = panel.source->map; map && !map_element.empty()) {
    elements.push_back(map_element);
    if (!panel.contours.empty()) {
      // Partly clear, so that they hide no colour.
      elements.push_back(fmt::format("{} with lines linecolor rgb '{}' linewidth 0.7",
                                     data.add_contours(panel),
                                     map->diverging ? "#60000000" : "#50FFFFFF"));
    }
  }
  for (std::size_t i = 0; i < panel.bands.size(); ++i) {
    if (!panel.bands[i].empty()) {
      elements.push_back(fmt::format(
          "{} with filledcurves fillcolor rgb '{}' fillstyle transparent solid 0.25 noborder",
          data.add_band(panel, i), panel.strokes[i].pen.colour));
    }
  }
  for (std::size_t i = 0; i < panel.curves.size(); ++i) {
    if (!panel.curves[i].empty()) {
      elements.push_back(data.add_curve(panel, i) + ' ' +
                         style_of(panel.strokes[i], panel.curves[i].size()));
    }
  }
  std::string command = "plot ";
  if (elements.empty()) {
    command = "set label 'nothing to draw' at graph 0.5, 0.5 center\nplot ";
    elements.emplace_back("NaN");
  }
  for (const LegendEntry& entry : panel.legend) {
    elements.push_back(fmt::format("keyentry {} title {} at {:.5f}, {:.5f}",
                                   style_of(entry.stroke, 1), gnuplot_string({entry.label}),
                                   across(layout, entry.left + legend_sample_width),
                                   up(layout, entry.middle)));
  }
  for (const std::string& element : elements) {
    command += element + (&element == &elements.back() ? "\n" : ", \\\n     ");
  }
  return command;
}

}  // namespace

std::string terminal_commands(const Layout& layout) {
  return fmt::format(
      "set encoding utf8\n"
      "set terminal svg size {:.0f}, {:.0f} font 'sans-serif,{}' enhanced background 'white'\n",
      layout.width, layout.height, font_size);
}

std::string drawing_commands(const Layout& layout, DataFile& data) {
  std::string commands = fmt::format(common_commands, rising_colours);
  bool diverging = false;
  const std::vector<DataFile::MapElement> maps = map_elements(layout, data);
  auto map_element = maps.begin();
  for (const PlacedPanel& panel : layout.panels) {
    commands += '\n' + frame_commands(layout, panel) + axis_commands("x", panel.x) +
                axis_commands("y", panel.y) + guide_commands(panel);
    if (const std::optional<Map>& map = panel.source->map) {
      if (std::exchange(diverging, map->diverging) != map->diverging) {
        commands += diverging ? diverging_colours : rising_colours;
      }
      commands += map_commands(layout, panel);
    }
    commands += map_element->settings + plot_command(layout, panel, map_element->element, data);
    ++map_element;
  }
  return commands + "\nunset multiplot\nunset output\n";
}

}  // namespace apem::reports
