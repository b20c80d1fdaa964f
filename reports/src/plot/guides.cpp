// The search works in fractions of the panel's width and height.

#include <algorithm>
#include <cmath>
#include <limits>

#include "plot/curve.hpp"

namespace apem::reports {
namespace {

constexpr double spacing = 0.02;
constexpr double half_length = 0.17;
constexpr double label_length = 0.17;
constexpr double enough_clearance = 0.045;

void add_segment(Curve& samples, Point from, Point to) {
  const double length = std::min(std::hypot(to.x - from.x, to.y - from.y), 4.0);
  const int count = static_cast<int>(length / spacing) + 1;
  for (int i = 1; i <= count; ++i) {
    const double part = static_cast<double>(i) / count;
    samples.push_back({std::lerp(from.x, to.x, part), std::lerp(from.y, to.y, part)});
  }
}

/// Evenly spaced points along the part of a curve that the panel shows.
Curve sampled(const Curve& curve, const Scale& x, const Scale& y) {
  Curve samples;
  for (const Point& point : curve) {
    const Point place{x.fraction(point.x), y.fraction(point.y)};
    if (samples.empty() || point.after_gap) {
      samples.push_back(place);
    } else if (std::hypot(place.x - samples.back().x, place.y - samples.back().y) > spacing / 2) {
      add_segment(samples, samples.back(), place);
    }
  }
  std::erase_if(samples, [](Point p) { return std::min({p.x, p.y, 1 - p.x, 1 - p.y}) < 0; });
  return samples;
}

Guide guide_beside(Point anchor, double angle, double offset) {
  const Point along{std::cos(angle), std::sin(angle)};
  const auto moved = [&](double forward, double sideways) {
    return Point{anchor.x + forward * along.x - sideways * along.y,
                 anchor.y + forward * along.y + sideways * along.x};
  };
  return {.from = moved(-half_length, offset),
          .to = moved(half_length, offset),
          .label = moved(0, offset + std::copysign(0.04, offset)),
          .label_starts = offset * along.y <= 0};
}

Curve footprint(const Guide& guide) {
  Curve samples{guide.from, guide.label};
  add_segment(samples, guide.from, guide.to);
  add_segment(samples, guide.label,
              {guide.label.x + (guide.label_starts ? label_length : -label_length), guide.label.y});
  return samples;
}

/// The distance to the nearest obstacle or edge, up to what is enough. Negative outside the panel.
double clearance(const Guide& guide, const Curve& obstacles) {
  double to_edge = enough_clearance;
  double squared = 1;
  for (const Point& p : footprint(guide)) {
    to_edge = std::min({to_edge, p.x, p.y, 1 - p.x, 1 - p.y});
    for (const Point& q : obstacles) {
      squared = std::min(squared, (p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y));
    }
  }
  return std::min(to_edge, std::sqrt(squared));
}

/// Of the places beside the curves, the best by clearance, then by how parallel the curve runs
/// there, then by nearness to it.
Guide best_guide(double angle, const std::vector<Curve>& curves, const Curve& obstacles) {
  constexpr std::size_t stretches = 8;
  Guide best = guide_beside({0.5, 0.5}, angle, -0.1);
  double best_score = -std::numeric_limits<double>::infinity();
  for (const Curve& curve : curves) {
    for (std::size_t i = 1; i < stretches && curve.size() > 1; ++i) {
      const auto at = [&](std::size_t k) { return curve[k * (curve.size() - 1) / stretches]; };
      const double heading = std::atan2(at(i + 1).y - at(i - 1).y, at(i + 1).x - at(i - 1).x);
      for (const double offset : {-0.06, 0.06, -0.11, 0.11, -0.2, 0.2, -0.35, 0.35}) {
        const double penalty = 2 * std::abs(std::sin(heading - angle)) + std::abs(offset) +
                               0.05 * std::abs(at(i).x - 0.5);
        if (100 * enough_clearance - penalty <= best_score) {
          continue;
        }
        const Guide guide = guide_beside(at(i), angle, offset);
        const double score = 100 * clearance(guide, obstacles) - penalty;
        if (score > best_score) {
          best = guide;
          best_score = score;
        }
      }
    }
  }
  return best;
}

}  // namespace

std::vector<Guide> place_guides(const std::vector<double>& slopes, const std::vector<Curve>& curves,
                                const Scale& x, const Scale& y) {
  if (slopes.empty() || !x.log() || !y.log()) {
    return {};
  }
  std::vector<Curve> samples;
  Curve obstacles;
  for (const Curve& curve : curves) {
    samples.push_back(sampled(curve, x, y));
    obstacles.insert(obstacles.end(), samples.back().begin(), samples.back().end());
  }
  std::vector<Guide> guides;
  for (const double slope : slopes) {
    if (obstacles.empty() || !std::isfinite(slope)) {
      continue;
    }
    Guide guide = best_guide(std::atan(slope * x.span() / y.span()), samples, obstacles);
    const Curve taken = footprint(guide);
    obstacles.insert(obstacles.end(), taken.begin(), taken.end());
    guide.slope = slope;
    for (Point* point : {&guide.from, &guide.to, &guide.label}) {
      *point = {x.value_at(point->x), y.value_at(point->y)};
    }
    guides.push_back(guide);
  }
  return guides;
}

}  // namespace apem::reports
