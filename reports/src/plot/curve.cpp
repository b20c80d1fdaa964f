#include "plot/curve.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>
#include <utility>

namespace apem::reports {
namespace {

constexpr std::size_t longest_unthinned = 2000;
constexpr double columns = 600;
constexpr double marker_spots = 200;

/// Which of `count` strips of the axis holds the value. All that lies past an end is one strip.
int strip(const Scale& scale, double value, double count) {
  return static_cast<int>(std::floor(std::clamp(scale.fraction(value) * count, -1.0, count + 1)));
}

/// The drawable points of a series, by their indices in it.
class DrawablePoints {
 public:
  DrawablePoints(const Series& series, const Scale& x, const Scale& y)
      : xs(series.x), ys(series.y), log_x_(x.log()), log_y_(y.log()), first_(from(0)) {}

  [[nodiscard]] bool has(std::size_t i) const {
    return drawable(xs[i], log_x_) && drawable(ys[i], log_y_);
  }
  /// The first at or after this index, or else `end`.
  [[nodiscard]] std::size_t from(std::size_t i) const {
    while (i < end() && !has(i)) {
      ++i;
    }
    return i;
  }
  [[nodiscard]] std::size_t end() const { return xs.size(); }
  Point operator[](std::size_t i) const { return {xs[i], ys[i], i > first_ && !has(i - 1)}; }

  std::span<const double> xs;
  std::span<const double> ys;

 private:
  bool log_x_;
  bool log_y_;
  std::size_t first_;
};

/// The first, lowest, highest and last of the points from `first` on that share its narrow column.
std::array<std::size_t, 4> outline_of_column(const DrawablePoints points, const Scale& x,
                                             std::size_t first) {
  const int column = strip(x, points.xs[first], columns);
  // Most points are well inside, which is quicker to see.
  const double left = x.value_at((column + 1e-3) / columns);
  const double right = x.value_at((column + 1 - 1e-3) / columns);
  std::size_t lowest = first;
  std::size_t highest = first;
  std::size_t last = first;
  double low = points.ys[first];
  double high = low;
  for (std::size_t i = first + 1; i < points.end(); ++i) {
    if (!points.has(i)) {
      continue;
    }
    const double place = points.xs[i];
    if ((place <= left || place >= right) && strip(x, place, columns) != column) {
      break;
    }
    const double value = points.ys[i];
    lowest = value < low ? i : lowest;
    highest = value >= high ? i : highest;
    low = std::min(low, value);
    high = std::max(high, value);
    last = i;
  }
  return {first, lowest, highest, last};
}

Curve envelope(const DrawablePoints& points, const Scale& x) {
  Curve kept;
  for (std::size_t next = points.from(0); next < points.end();) {
    const auto [first, lowest, highest, last] = outline_of_column(points, x, next);
    for (const std::size_t i : std::set{first, lowest, highest, last}) {
      kept.push_back({points.xs[i], points.ys[i], i == first && points[i].after_gap});
    }
    next = points.from(last + 1);
  }
  return kept;
}

Curve one_to_a_spot(const DrawablePoints& points, const Scale& x, const Scale& y) {
  Curve kept;
  std::set<std::pair<int, int>> spots;
  for (std::size_t i = points.from(0); i < points.end(); i = points.from(i + 1)) {
    const Point point = points[i];
    if (spots.emplace(strip(x, point.x, marker_spots), strip(y, point.y, marker_spots)).second) {
      kept.push_back(point);
    }
  }
  return kept;
}

}  // namespace

std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most) {
  std::vector<std::size_t> indices(std::min(count, most));
  for (std::size_t k = 1; k < indices.size(); ++k) {
    indices[k] = k * (count - 1) / (indices.size() - 1);
  }
  return indices;
}

Curve curve_of(const Series& series, const Scale& x, const Scale& y) {
  Curve curve;
  const DrawablePoints points(series, x, y);
  for (std::size_t i = points.from(0); i < points.end(); i = points.from(i + 1)) {
    if (curve.size() == longest_unthinned) {
      return series.style == Style::points ? one_to_a_spot(points, x, y) : envelope(points, x);
    }
    curve.push_back(points[i]);
  }
  return curve;
}

Band band_of(const Series& series, const Scale& x, const Scale& y) {
  Band band;
  bool gap = false;
  for (std::size_t i = 0; i < series.spread.size(); ++i) {
    const double low = series.y[i] - series.spread[i];
    const BandPoint point{series.x[i], drawable(low, y.log()) ? low : y.value_at(0),
                          series.y[i] + series.spread[i], gap && !band.empty()};
    gap = !drawable(point.x, x.log()) || !drawable(point.high, y.log());
    if (gap) {
      continue;
    }
    if (series.spread.size() > longest_unthinned && !band.empty() && !point.after_gap &&
        strip(x, point.x, columns) == strip(x, band.back().x, columns)) {
      band.back().low = std::min(band.back().low, point.low);
      band.back().high = std::max(band.back().high, point.high);
    } else {
      band.push_back(point);
    }
  }
  return band;
}

}  // namespace apem::reports
