#pragma once

#include <vector>

#include "apem/reports/result.hpp"
#include "plot/scale.hpp"

namespace apem::reports {

struct Point {
  double x = 0;
  double y = 0;
  /// No line joins it to the point before.
  bool after_gap = false;
};

using Curve = std::vector<Point>;

/// At most `most` of `count` indices, evenly spaced from the first to the last.
std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most);

/// The drawable points of a series. A long one is thinned to what a picture can show: a line keeps
/// its ends and extremes in each narrow column, and so its envelope; markers keep one to a spot.
Curve curve_of(const Series& series, const Scale& x, const Scale& y);

struct BandPoint {
  double x = 0;
  double low = 0;
  double high = 0;
  bool after_gap = false;
};

using Band = std::vector<BandPoint>;

/// The drawable part of a series' band. A long one keeps its extremes in each narrow column.
Band band_of(const Series& series, const Scale& x, const Scale& y);

/// A line of given slope on log-log axes, and where its label goes.
struct Guide {
  double slope = 0;
  Point from;
  Point to;
  Point label;
  /// The label starts at its point, rather than ending there.
  bool label_starts = true;
};

/// Puts each guide beside the curve whose slope is nearest, clear of all curves if there is room.
std::vector<Guide> place_guides(const std::vector<double>& slopes, const std::vector<Curve>& curves,
                                const Scale& x, const Scale& y);

}  // namespace apem::reports
