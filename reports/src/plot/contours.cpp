#include "plot/contours.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <span>

namespace apem::reports {
namespace {

constexpr int level_count = 20;
constexpr std::size_t most_nodes = 200;
constexpr std::size_t most_contour_points = 10'000;
// Of an axis: a fifth of a pixel.
constexpr double unseen_bend = 6e-4;

/// Marching squares, over some of a map's columns and rows. Each side of a square that the level
/// crosses is linked to the next, with the higher ground on the left.
class ContourTracer {
 public:
  ContourTracer(const Map& map, std::size_t nodes)
      : map_(map),
        columns_(spread_indices(map.x.size(), nodes)),
        rows_(spread_indices(map.y.size(), nodes)) {}

  [[nodiscard]] std::vector<Curve> lines_at(double level) const {
    Links next;
    for (std::size_t j = 1; j < rows_.size(); ++j) {
      const std::vector<double>& lower = map_.contoured[rows_[j - 1]];
      const std::vector<double>& upper = map_.contoured[rows_[j]];
      const auto corners_above = [&](std::size_t i) {
        return (lower[columns_[i]] > level ? 1 : 0) + (upper[columns_[i]] > level ? 1 : 0);
      };
      for (std::size_t i = 1; i < columns_.size(); ++i) {
        if ((corners_above(i - 1) + corners_above(i)) % 4 == 0) {
          continue;
        }
        link_square({{{columns_[i - 1], rows_[j - 1]},
                      {columns_[i], rows_[j - 1]},
                      {columns_[i], rows_[j]},
                      {columns_[i - 1], rows_[j]}}},
                    level, next);
      }
    }
    // The lines that have ends come first. All that is then left is loops.
    Links starts = next;
    for (const auto& [from, to] : next) {
      starts.erase(to);
    }
    std::vector<Curve> lines;
    for (const auto& [from, to] : starts) {
      lines.push_back(take_line(from, level, next));
    }
    while (!next.empty()) {
      lines.push_back(take_line(next.begin()->first, level, next));
    }
    return lines;
  }

 private:
  using Node = std::array<std::size_t, 2>;
  /// Its node above the level, then the other.
  using Edge = std::array<Node, 2>;
  using Links = std::map<Edge, Edge>;

  [[nodiscard]] double value(const Node& node) const { return map_.contoured[node[1]][node[0]]; }

  /// The corners go anticlockwise.
  void link_square(const std::array<Node, 4>& corners, double level, Links& next) const {
    double sum = 0;
    for (const Node& node : corners) {
      sum += value(node);
    }
    if (!drawable(sum, false)) {
      return;
    }
    const auto corner = [&](std::size_t k) { return corners.at(k % 4); };
    const auto above = [&](std::size_t k) { return value(corner(k)) > level; };
    // At a saddle, the mean decides whether the two high corners are joined.
    const std::size_t turn = sum / 4 > level ? 1 : 3;
    for (std::size_t in = 0; in < 4; ++in) {
      if (above(in) && !above(in + 1)) {
        std::size_t out = in + turn;
        while (above(out) || !above(out + 1)) {
          out += turn;
        }
        next[{corner(in), corner(in + 1)}] = {corner(out + 1), corner(out)};
      }
    }
  }

  [[nodiscard]] Point crossing(const Edge& edge, double level) const {
    const auto& [high, low] = edge;
    const double part = (value(high) - level) / (value(high) - value(low));
    return {std::lerp(map_.x[high[0]], map_.x[low[0]], part),
            std::lerp(map_.y[high[1]], map_.y[low[1]], part)};
  }

  Curve take_line(Edge edge, double level, Links& next) const {
    Curve line{crossing(edge, level)};
    while (const auto link = next.extract(edge)) {
      edge = link.mapped();
      line.push_back(crossing(edge, level));
    }
    return line;
  }

  const Map& map_;
  std::vector<std::size_t> columns_;
  std::vector<std::size_t> rows_;
};

/// Whether the chord from the first point to the last passes for them all.
bool looks_straight(std::span<const Point> points, const Scale& x, const Scale& y) {
  const auto offset = [&](const Point& point) {
    return std::array{x.fraction(point.x) - x.fraction(points.front().x),
                      y.fraction(point.y) - y.fraction(points.front().y)};
  };
  const std::array chord = offset(points.back());
  const double squared = chord[0] * chord[0] + chord[1] * chord[1];
  return std::ranges::all_of(points, [&](const Point& point) {
    const auto [dx, dy] = offset(point);
    const double along =
        squared > 0 ? std::clamp((dx * chord[0] + dy * chord[1]) / squared, 0.0, 1.0) : 0;
    const std::array miss{dx - along * chord[0], dy - along * chord[1]};
    return miss[0] * miss[0] + miss[1] * miss[1] < unseen_bend * unseen_bend;
  });
}

void append_bends(std::span<const Point> line, const Scale& x, const Scale& y, Curve& curve) {
  curve.push_back({line.front().x, line.front().y, !curve.empty()});
  std::size_t kept = 0;
  for (std::size_t k = 1; k < line.size(); ++k) {
    if (k + 1 == line.size() || !looks_straight(line.subspan(kept, k + 2 - kept), x, y)) {
      curve.push_back(line[k]);
      kept = k;
    }
  }
}

}  // namespace

void Range::include(std::span<const double> values, bool log) {
  // In locals, which the values cannot alias.
  double least = low;
  double most = high;
  for (const double value : values) {
    if (drawable(value, log)) {
      least = std::min(least, value);
      most = std::max(most, value);
    }
  }
  *this = {least, most};
}

void Range::include(const std::vector<std::vector<double>>& values, bool log) {
  for (const std::vector<double>& row : values) {
    include(row, log);
  }
}

std::vector<double> even_levels(Range range) {
  std::vector<double> levels;
  if (range.high - range.low > 1e-11 * std::max(std::abs(range.low), std::abs(range.high))) {
    for (int k = 0; k < level_count; ++k) {
      levels.push_back(std::lerp(range.low, range.high, (k + 0.5) / level_count));
    }
  }
  return levels;
}

Curve contours_of(const Map& map, const Scale& x, const Scale& y) {
  if (map.contoured.empty()) {
    return {};
  }
  Range range;
  range.include(map.contoured);
  const std::vector<double> levels = map.levels.empty() ? even_levels(range) : map.levels;
  // Noise has contours everywhere, and is traced on fewer and fewer nodes.
  for (std::size_t nodes = most_nodes;; nodes /= 2) {
    const ContourTracer tracer(map, nodes);
    const bool coarsest = nodes < 8;
    Curve curve;
    const auto too_long = [&] { return !coarsest && curve.size() > most_contour_points; };
    for (std::size_t k = 0; k < levels.size() && !too_long(); ++k) {
      for (const Curve& line : tracer.lines_at(levels[k])) {
        append_bends(line, x, y, curve);
      }
    }
    if (!too_long()) {
      return curve;
    }
  }
}

}  // namespace apem::reports
