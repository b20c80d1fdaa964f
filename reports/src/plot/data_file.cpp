#include "plot/data_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <iterator>
#include <utility>

#include "text.hpp"

namespace apem::reports {
namespace {

constexpr std::size_t most_boxes = 4000;
// A plane has many panels, and an animation many planes.
constexpr std::size_t most_plane_boxes = 256;

/// A value that the colour scale has no place for takes the colour of the nearer end.
double colourable(double value, const Scale& scale) {
  return std::isnan(value) || drawable(value, scale.log()) ? value
                                                           : scale.value_at(value > 1 ? 1 : 0);
}

int digits_to_tell_apart(const Scale& scale) {
  const double low = scale.value_at(0);
  const double high = scale.value_at(1);
  return 5 + static_cast<int>(std::log10(std::max(std::abs(low), std::abs(high)) / (high - low)));
}

/// As "{:.Ng}", but quicker.
void append_number(std::string& text, double value, int digits, char separator) {
  std::array<char, 40> number{};
  char* const end =
      std::to_chars(number.begin(), number.end() - 1, value, std::chars_format::general, digits)
          .ptr;
  *end = separator;
  text.append(number.data(), static_cast<std::size_t>(end + 1 - number.data()));
}

/// From `first` to before `end`.
struct CellRun {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// For each pixel along an axis, the cell that holds its centre, if any does.
std::vector<CellRun> cells_under_pixels(const std::vector<double>& centres, const Scale& scale,
                                        double length) {
  const std::vector<double> edges = cell_edges(centres, scale.log());
  std::vector<CellRun> cells(static_cast<std::size_t>(std::max(length, 2.0)));
  for (std::size_t pixel = 0; pixel < cells.size(); ++pixel) {
    const double place =
        scale.value_at((static_cast<double>(pixel) + 0.5) / static_cast<double>(cells.size()));
    const auto next = edges.front() < edges.back()
                          ? std::ranges::upper_bound(edges, place)
                          : std::ranges::upper_bound(edges, place, std::ranges::greater{});
    if (next != edges.begin() && next != edges.end()) {
      const auto end = static_cast<std::size_t>(next - edges.begin());
      cells[pixel] = {end - 1, end};
    }
  }
  return cells;
}

/// The same, and every cell whose centre is in the pixel, so that a thin sheet cannot slip between
/// two. Equal cells that fill the axis need no more than a pixel each.
std::vector<CellRun> cells_in_pixels(const std::vector<double>& centres, const Scale& scale,
                                     double length) {
  const auto count = static_cast<double>(centres.size());
  double worst = 0;
  for (std::size_t i = 0; i < centres.size(); ++i) {
    worst = std::max(worst,
                     std::abs(scale.fraction(centres[i]) * count - 0.5 - static_cast<double>(i)));
  }
  std::vector<CellRun> cells =
      cells_under_pixels(centres, scale, worst < 1e-3 ? std::min(length, count) : length);
  const auto pixels = static_cast<double>(cells.size());
  for (std::size_t i = 0; i < centres.size(); ++i) {
    if (const double place = scale.fraction(centres[i]) * pixels; place >= 0 && place < pixels) {
      CellRun& run = cells[static_cast<std::size_t>(place)];
      run = run.end == 0 ? CellRun{i, i + 1}
                         : CellRun{std::min(run.first, i), std::max(run.end, i + 1)};
    }
  }
  return cells;
}

/// NaN if there is no cell.
double mean_over(const Map& map, CellRun columns, CellRun rows) {
  const std::size_t count = (columns.end - columns.first) * (rows.end - rows.first);
  double sum = -0.0;
  for (std::size_t j = rows.first; j < rows.end; ++j) {
    for (std::size_t i = columns.first; i < columns.end; ++i) {
      sum += map.values[j][i];
    }
  }
  return count > 0 ? sum / static_cast<double>(count) : std::nan("");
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

DataFile::MapElement DataFile::add_map(const PlacedPanel& panel, const Map& map) {
  const std::size_t most = shows_plane(*panel.source) ? most_plane_boxes : most_boxes;
  return map.x.size() * map.y.size() <= most ? MapElement{"", add_boxes(panel, map)}
                                             : add_image(panel, map);
}

std::string DataFile::add_contours(const PlacedPanel& panel) {
  const std::string block =
      begin_block(panel, "contours", panel.source->x.label + " | " + panel.source->y.label);
  const int x_digits = digits_to_tell_apart(panel.x.scale);
  const int y_digits = digits_to_tell_apart(panel.y.scale);
  for (const Point& point : panel.contours) {
    text_ += point.after_gap ? "\n" : "";
    append_number(text_, point.x, x_digits, ' ');
    append_number(text_, point.y, y_digits, '\n');
  }
  return block + " using 1:2";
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

DataFile::MapElement DataFile::add_image(const PlacedPanel& panel, const Map& map) {
  const std::string block =
      begin_block(panel, map.colour.label, "the value at each pixel, the bottom row first");
  const auto cells_of = shows_plane(*panel.source) ? cells_in_pixels : cells_under_pixels;
  const auto columns = cells_of(map.x, panel.x.scale, panel.box.width);
  const auto rows = cells_of(map.y, panel.y.scale, panel.box.height);
  const int digits = digits_to_tell_apart(panel.colour.scale);
  const std::size_t start = text_.size();
  for (const CellRun& row : rows) {
    for (const CellRun& column : columns) {
      const double value = colourable(mean_over(map, column, row), panel.colour.scale);
      append_number(text_, value, digits, ' ');
    }
    text_.back() = '\n';
  }
  images_.push_back({block, start, text_.size() - start});
  // The axes are fitted to the pixels: gnuplot makes system calls for each expression in a `using`.
  return {fmt::format("set x2range [-0.5:{}.5]\nset y2range [-0.5:{}.5]\n", columns.size() - 1,
                      rows.size() - 1),
          block + " matrix axes x2y2 with image"};
}

}  // namespace apem::reports
