#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <string>

#include "apem/solver/model.hpp"

/// Places and extremes of sampled data, written once for a line and a plane.
namespace apem {

/// On a line, y is 0.
struct Site {
  double x = 0;
  double y = 0;
};

/// A function of x and y.
using Profile = std::function<double(double, double)>;

/// Where the value of index k lies, in a field on the faces along either axis or in cells.
inline Site site_of(const Grid& grid, Index k, bool faces_x = false, bool faces_y = false) {
  const auto along = [&](std::size_t axis, Index i, bool faces) {
    return faces ? grid.along(axis).face(i) : grid.along(axis).centre(i);
  };
  if (!grid.is_plane()) {
    return {along(0, k, faces_x)};
  }
  return {along(0, k % grid.step(1), faces_x), along(1, k / grid.step(1), faces_y)};
}

/// As "x = 0.5", or on a plane "x = 0.5, y = 2".
inline std::string site_words(const Grid& grid, Site site, double length = 1) {
  const std::string x = fmt::format("x = {:g}", site.x * length);
  return grid.is_plane() ? fmt::format("{}, y = {:g}", x, site.y * length) : x;
}

inline std::string cell_words(const Grid& grid, Index k) {
  return site_words(grid, site_of(grid, k));
}

/// The least and the most of a field that has values, and the first index of each.
struct ValueRange {
  double low = 0;
  double high = 0;
  Index lowest = 0;
  Index highest = 0;

  [[nodiscard]] double largest_size() const { return std::max(-low, high); }
};

inline ValueRange value_range(const Field& field) {
  ValueRange range{field[0], field[0]};
  field.for_each_index([&](Index k) {
    if (field[k] < range.low) {
      range.low = field[k];
      range.lowest = k;
    } else if (field[k] > range.high) {
      range.high = field[k];
      range.highest = k;
    }
  });
  return range;
}

inline bool is_periodic_all_round(const Grid& grid) {
  return grid.boundary == Boundary::periodic &&
         (!grid.is_plane() || grid.boundary_y == Boundary::periodic);
}

}  // namespace apem
