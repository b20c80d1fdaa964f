#include "plot/data_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <utility>

#include "text.hpp"

namespace apem::reports {
namespace {

constexpr std::size_t most_boxes = 4000;

/// A value that the colour scale has no place for takes the colour of the nearer end.
double colourable(double value, const Scale& scale) {
  return std::isnan(value) || drawable(value, scale.log()) ? value
                                                           : scale.value_at(value > 1 ? 1 : 0);
}

int digits_to_tell_apart(const Scale& colours) {
  const double low = colours.value_at(0);
  const double high = colours.value_at(1);
  return 5 + static_cast<int>(std::log10(std::max(std::abs(low), std::abs(high)) / (high - low)));
}

/// For each pixel along an axis, the cell that holds its centre.
std::vector<std::optional<std::size_t>> cells_under_pixels(const std::vector<double>& centres,
                                                           const Scale& scale, double length) {
  const std::vector<double> edges = cell_edges(centres, scale.log());
  std::vector<std::optional<std::size_t>> cells(static_cast<std::size_t>(std::max(length, 2.0)));
  for (std::size_t pixel = 0; pixel < cells.size(); ++pixel) {
    const double place =
        scale.value_at((static_cast<double>(pixel) + 0.5) / static_cast<double>(cells.size()));
    const auto next = edges.front() < edges.back()
                          ? std::ranges::upper_bound(edges, place)
                          : std::ranges::upper_bound(edges, place, std::ranges::greater{});
    if (next != edges.begin() && next != edges.end()) {
      cells[pixel] = static_cast<std::size_t>(next - edges.begin() - 1);
    }
  }
  return cells;
}

}  // namespace

DataFile::DataFile(std::string name)
    : name_(std::move(name)),
      text_("# apem figure data, format 1. A blank line is a gap; two end a block.\n") {}

std::string DataFile::begin_block(const PlacedPanel& panel, std::string_view what,
                                  std::string_view columns) {
  const std::string& title = panel.source->title;
  text_ += fmt::format("{}# block {}: {}{}{}\n# {}\n", blocks_ > 0 ? "\n\n" : "", blocks_,
                       printable(title), title.empty() || what.empty() ? "" : ", ", printable(what),
                       printable(columns));
  return fmt::format("'{}' index {}", name_, blocks_++);
}

std::string DataFile::add_curve(const PlacedPanel& panel, std::size_t series) {
  const Panel& source = *panel.source;
  const Curve& curve = panel.curves[series];
  std::string columns = source.x.label + " | " + source.y.label;
  if (const std::size_t given = source.series[series].x.size(); curve.size() < given) {
    columns += fmt::format(" (the {} points of {} that the picture needs)", curve.size(), given);
  }
  const std::string block = begin_block(panel, source.series[series].label, columns);
  for (const Point& point : curve) {
    fmt::format_to(std::back_inserter(text_), "{}{} {}\n", point.after_gap ? "\n" : "", point.x,
                   point.y);
  }
  return block + " using 1:2";
}

std::string DataFile::add_band(const PlacedPanel& panel, std::size_t series) {
  const Panel& source = *panel.source;
  const std::string block = begin_block(panel, source.series[series].label,
                                        source.x.label + " | the band's bottom | its top");
  for (const BandPoint& point : panel.bands[series]) {
    fmt::format_to(std::back_inserter(text_), "{}{} {} {}\n", point.after_gap ? "\n" : "", point.x,
                   point.low, point.high);
  }
  return block + " using 1:2:3";
}

std::string DataFile::add_map(const PlacedPanel& panel, const Map& map) {
  return map.x.size() * map.y.size() <= most_boxes ? add_boxes(panel, map) : add_image(panel, map);
}

std::string DataFile::add_boxes(const PlacedPanel& panel, const Map& map) {
  const std::string block =
      begin_block(panel, map.colour.label, "x | y | left | right | bottom | top | value");
  const std::vector<double> xs = cell_edges(map.x, panel.x.scale.log());
  const std::vector<double> ys = cell_edges(map.y, panel.y.scale.log());
  for (std::size_t j = 0; j < map.y.size(); ++j) {
    for (std::size_t i = 0; i < map.x.size(); ++i) {
      fmt::format_to(std::back_inserter(text_), "{} {} {} {} {} {} {}\n", map.x[i], map.y[j], xs[i],
                     xs[i + 1], ys[j], ys[j + 1], colourable(map.values[j][i], panel.colour.scale));
    }
  }
  return block +
         " using 1:($7 == $7 ? $2 : NaN):3:4:5:6:7 with boxxyerror fillcolor palette"
         " fillstyle solid noborder";
}

std::string DataFile::add_image(const PlacedPanel& panel, const Map& map) {
  const std::string block =
      begin_block(panel, map.colour.label, "the value at each pixel, the bottom row first");
  const auto columns = cells_under_pixels(map.x, panel.x.scale, panel.box.width);
  const auto rows = cells_under_pixels(map.y, panel.y.scale, panel.box.height);
  const int digits = digits_to_tell_apart(panel.colour.scale);
  for (const std::optional<std::size_t>& j : rows) {
    for (const std::optional<std::size_t>& i : columns) {
      const double value =
          i && j ? colourable(map.values[*j][*i], panel.colour.scale) : std::nan("");
      fmt::format_to(std::back_inserter(text_), "{:.{}g} ", value, digits);
    }
    text_.back() = '\n';
  }
  return fmt::format("{} matrix using (($1 + 0.5)/{}):(($2 + 0.5)/{}):3 axes x2y2 with image",
                     block, columns.size(), rows.size());
}

}  // namespace apem::reports
