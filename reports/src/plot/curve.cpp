#include "plot/curve.hpp"

#include <algorithm>
#include <cmath>
#include <set>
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

Curve envelope(const Curve& curve, const Scale& x) {
  Curve kept;
  for (auto first = curve.begin(); first != curve.end();) {
    const int column = strip(x, first->x, columns);
    const auto end = std::find_if(first, curve.end(), [&](const Point& point) {
      return strip(x, point.x, columns) != column;
    });
    const auto [lowest, highest] = std::ranges::minmax_element(first, end, {}, &Point::y);
    for (const auto point : std::set{first, lowest, highest, end - 1}) {
      kept.push_back({point->x, point->y, point == first && first->after_gap});
    }
    first = end;
  }
  return kept;
}

Curve one_to_a_spot(const Curve& curve, const Scale& x, const Scale& y) {
  Curve kept;
  std::set<std::pair<int, int>> spots;
  for (const Point& point : curve) {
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
  bool gap = false;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const bool good = drawable(series.x[i], x.log()) && drawable(series.y[i], y.log());
    if (good) {
      curve.push_back({series.x[i], series.y[i], gap && !curve.empty()});
    }
    gap = !good;
  }
  if (curve.size() <= longest_unthinned) {
    return curve;
  }
  return series.style == Style::points ? one_to_a_spot(curve, x, y) : envelope(curve, x);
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
