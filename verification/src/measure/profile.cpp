#include "measure/profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <stdexcept>
#include <utility>

#include "measure/columns.hpp"

namespace apem::verification {
namespace {

/// Positions closer than this many cells are the same.
constexpr double coincident = 1e-6;

/// Lagrange's polynomial through the points, at `x`.
double lagrange(std::span<const double> nodes, std::span<const double> values, double x) {
  double sum = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    double weight = 1;
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      weight *= j == i ? 1 : (x - nodes[j]) / (nodes[i] - nodes[j]);
    }
    sum += weight * values[i];
  }
  return sum;
}

/// Up to `interpolation_rows` of `count` nodes, as evenly about the gap before node `after` as the
/// ends allow.
struct Window {
  Window(Index after, Index count)
      : size(static_cast<std::size_t>(std::min(interpolation_rows, count))),
        first(static_cast<std::size_t>(std::clamp<Index>(
            after - interpolation_rows / 2, 0, count - std::min(interpolation_rows, count)))) {}
  std::size_t size;
  std::size_t first;
};

/// At a jump, the mean of its two sides.
double outline_at(const Profile& outline, double x) {
  const double hair = coincident * coincident * (outline.x.back() - outline.x.front());
  return (value_at(outline, x - hair) + value_at(outline, x + hair)) / 2;
}

/// Gauss's rule of four points, on each gap or part of one, is exact for what `value_at` lays
/// there.
double outline_average(const Profile& outline, double from, double to) {
  constexpr std::array<std::pair<double, double>, 2> rule{
      {{0.3399810435848563, 0.6521451548625461}, {0.8611363115940526, 0.3478548451374538}}};
  double integral = 0;
  for (double left = from; left < to;) {
    const auto next = std::ranges::upper_bound(outline.x, left);
    const double right = next == outline.x.end() ? to : std::min(*next, to);
    const double middle = (left + right) / 2;
    const double half = (right - left) / 2;
    for (const auto& [node, weight] : rule) {
      integral +=
          half * weight *
          (value_at(outline, middle - half * node) + value_at(outline, middle + half * node));
    }
    left = right;
  }
  return integral / (to - from);
}

/// The integral of cell averages from `edge` to `edge + part`, both counted in cells. It is summed
/// locally, as a running integral over the whole grid would lose digits.
double integral_past(const std::vector<double>& averages, Index edge, double part) {
  if (part == 0) {
    return 0;
  }
  const Window near(part > 0 ? edge + 1 : edge, std::ssize(averages) + 1);
  std::vector<double> nodes(near.size);
  std::vector<double> integrals(near.size);
  std::iota(nodes.begin(), nodes.end(), static_cast<double>(static_cast<Index>(near.first) - edge));
  const auto cells = std::span(averages).subspan(near.first, near.size - 1);
  std::partial_sum(cells.begin(), cells.end(), integrals.begin() + 1);
  return lagrange(nodes, integrals, part) - integrals[static_cast<std::size_t>(edge) - near.first];
}

/// The slope, at a cell's centre, of the polynomial through the integral of the averages.
double centre_value(const std::vector<double>& averages, Index cell) {
  const Window near(cell + 1, std::ssize(averages) + 1);
  const double own = averages[static_cast<std::size_t>(cell)];
  const double centre = static_cast<double>(cell - static_cast<Index>(near.first)) + 0.5;
  double integral = 0;
  double slope = 0;
  for (std::size_t i = 1; i < near.size; ++i) {
    integral += averages[near.first + i - 1] - own;
    double weight = 1;
    double log_slope = 0;
    for (std::size_t j = 0; j < near.size; ++j) {
      if (j != i) {
        const double distance = centre - static_cast<double>(j);
        weight *= distance / (static_cast<double>(i) - static_cast<double>(j));
        log_slope += 1 / distance;
      }
    }
    slope += integral * weight * log_slope;
  }
  return own + slope;
}

double average_over(const Profile& cells, double from, double to) {
  // In cells. Where the grids nest, rounding must not move an end off its face.
  const auto place = [&](double x) {
    const double exact = (x - cells.x.front()) / cells.h() + 0.5;
    return std::abs(exact - std::round(exact)) < 1e-3 * coincident ? std::round(exact) : exact;
  };
  const double left = place(from);
  const double right = place(to);
  const Index first = std::lround(left);
  const Index last = std::lround(right);
  const double whole =
      std::accumulate(cells.values.begin() + first, cells.values.begin() + last, 0.0);
  return (whole - integral_past(cells.values, first, left - static_cast<double>(first)) +
          integral_past(cells.values, last, right - static_cast<double>(last))) /
         (right - left);
}

/// The part of `coarse` whose points or cells lie within the grid of `fine`.
Profile covered(const Profile& coarse, const Profile& fine) {
  const bool cells_in_outline = fine.kind == Values::outline && coarse.kind == Values::averages;
  const double inset = fine.kind == Values::averages ? (coarse.h() - fine.h()) / 2
                       : cells_in_outline            ? coarse.h() / 2
                                                     : 0;
  const double slack = coincident * fine.h();
  return clipped(coarse, fine.x.front() + inset - slack, fine.x.back() - inset + slack);
}

/// The plane with each row replaced by what `change` makes of it.
template <class Change>
Profile by_rows(const Profile& plane, const Change& change) {
  Profile result{.x = {}, .values = {}, .y = plane.y, .kind_y = plane.kind_y};
  for (std::size_t j = 0; j < plane.y.size(); ++j) {
    Profile row = change(row_in(plane, j));
    result.values.insert(result.values.end(), row.values.begin(), row.values.end());
    result.x = std::move(row.x);
    result.kind = row.kind;
  }
  return result;
}

Profile restricted_line(const Profile& fine, const Profile& coarse) {
  Profile result = covered(coarse, fine);
  const double half = coarse.h() / 2;
  std::ranges::transform(result.x, result.values.begin(), [&](double x) {
    if (fine.kind == Values::outline) {
      return coarse.kind == Values::averages ? outline_average(fine, x - half, x + half)
                                             : outline_at(fine, x);
    }
    return fine.kind == Values::points ? value_at(fine, x) : average_over(fine, x - half, x + half);
  });
  return result;
}

Profile restricted_along_x(const Profile& fine, const Profile& coarse) {
  if (!fine.is_plane()) {
    return restricted_line(fine, coarse);
  }
  const Profile grid{coarse.x, coarse.x, coarse.kind};
  return by_rows(fine, [&](const Profile& row) { return restricted_line(row, grid); });
}

/// Both on the coarser of their grids along x.
std::pair<Profile, Profile> aligned_along_x(const Profile& a, const Profile& b) {
  if (b.kind != Values::outline && a.h() < b.h()) {
    return {restricted_along_x(a, b), covered(b, a)};
  }
  return {covered(a, b), restricted_along_x(b, a)};
}

/// Cells weigh alike, and points by the trapezoidal rule.
double weight_in_norm(const std::vector<double>& x, std::size_t i, Values kind,
                      const std::array<double, 2>& margins = {}) {
  const std::size_t count = x.size();
  if (kind == Values::averages || count <= 1) {
    return 1;
  }
  const double margin = (i == 0 ? margins[0] : 0) + (i + 1 == count ? margins[1] : 0);
  return x[std::min(i + 1, count - 1)] - x[i > 0 ? i - 1 : 0] + 2 * margin;
}

}  // namespace

double value_at(const Profile& points, double x) {
  const auto after = static_cast<std::size_t>(std::clamp<Index>(
      std::ranges::lower_bound(points.x, x) - points.x.begin(), 1, std::ssize(points.x) - 1));
  const auto next_corner = std::ranges::lower_bound(points.corners, after);
  std::size_t first = next_corner == points.corners.begin() ? 0 : next_corner[-1];
  std::size_t last = next_corner == points.corners.end() ? points.x.size() - 1 : *next_corner;
  if ((points.kind == Values::outline || !points.corners.empty()) &&
      last - first + 1 < interpolation_rows) {
    first = after - 1;
    last = after;
  }
  if (points.x[first] == points.x[last]) {
    return points.values[after == 1 ? last : first];  // A jump at the very end.
  }
  const Window near(static_cast<Index>(after - first), static_cast<Index>(last - first + 1));
  return lagrange(std::span(points.x).subspan(first + near.first, near.size),
                  std::span(points.values).subspan(first + near.first, near.size), x);
}

Profile centre_values(const Profile& averages) {
  Profile points = averages;
  points.kind = Values::points;
  for (std::size_t k = 0; k < points.values.size(); ++k) {
    points.values[k] = centre_value(averages.values, static_cast<Index>(k));
  }
  return points;
}

const std::vector<std::string>& norm_names() {
  static const std::vector<std::string> names{"L1", "L2", "max"};
  return names;
}

const std::string& norm_name(Norm norm) { return norm_names()[static_cast<std::size_t>(norm)]; }

double Profile::h() const { return (x.back() - x.front()) / static_cast<double>(x.size() - 1); }

void Profile::take_as(Values in_cells, const Unknown& unknown) {
  kind = unknown.on_faces(0) ? Values::points : in_cells;
  kind_y = unknown.on_faces(1) ? Values::points : in_cells;
}

Profile row_in(const Profile& plane, std::size_t row) {
  const auto values = std::span(plane.values).subspan(row * plane.x.size(), plane.x.size());
  return {plane.x, {values.begin(), values.end()}, plane.kind};
}

Profile transposed(const Profile& plane) {
  Profile result{
      .x = plane.y, .values = {}, .kind = plane.kind_y, .y = plane.x, .kind_y = plane.kind};
  result.values.reserve(plane.values.size());
  for (std::size_t i = 0; i < plane.x.size(); ++i) {
    for (std::size_t j = 0; j < plane.y.size(); ++j) {
      result.values.push_back(plane.values[i + j * plane.x.size()]);
    }
  }
  return result;
}

Profile line_out(const Profile& plane, std::size_t axis, double position) {
  const Profile across = axis == 0 ? transposed(plane) : plane;
  Profile line{across.y, {}, across.kind_y};
  for (std::size_t k = 0; k < across.y.size(); ++k) {
    const Profile row = row_in(across, k);
    line.values.push_back(row.x.size() == 1 ? row.values[0] : value_at(row, position));
  }
  return line;
}

Profile profile_of(const Case& setup, const State& state, const Unknown& unknown) {
  const Grid& grid = setup.model.grid;
  Profile profile{{}, values_of(setup, state, unknown)};
  profile.take_as(Values::averages, unknown);
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    for (Index k = 0; k < grid.cells_along(axis) + (unknown.on_faces(axis) ? 1 : 0); ++k) {
      (axis == 0 ? profile.x : profile.y)
          .push_back(setup.units.length * unknown.position(grid, k, axis));
    }
  }
  return profile;
}

Profile centred_profile(const Case& setup, const State& state, const Unknown& unknown) {
  Unknown in_cells = unknown;
  in_cells.place = in_cells.place_y = Unknown::Place::cells;
  Profile profile = profile_of(setup, state, in_cells);
  if (unknown.on_faces(0) || unknown.on_faces(1)) {
    const std::size_t column = setup.model.grid.dimensions() + unknown.index;
    profile.values = std::move(profiles(setup, state).at(column).values);
  }
  return profile;
}

Profile clipped(const Profile& profile, double from, double to) {
  const auto first = std::ranges::lower_bound(profile.x, from) - profile.x.begin();
  const auto last = std::max(first, std::ranges::upper_bound(profile.x, to) - profile.x.begin());
  const auto part = [&](const Profile& line) {
    return Profile{{line.x.begin() + first, line.x.begin() + last},
                   {line.values.begin() + first, line.values.begin() + last},
                   line.kind};
  };
  return profile.is_plane() ? by_rows(profile, part) : part(profile);
}

Profile restricted(const Profile& fine, const Profile& coarse) {
  Profile rows = restricted_along_x(fine, coarse);
  if (!fine.is_plane() || rows.x.empty()) {
    return rows;
  }
  return transposed(restricted_along_x(transposed(rows), transposed(coarse)));
}

Profile difference(const Profile& a, const Profile& b) {
  if (a.is_plane() != b.is_plane()) {
    throw std::logic_error("a plane has no difference from a line");
  }
  auto [result, other] = aligned_along_x(a, b);
  if (a.is_plane() && !result.x.empty()) {
    const auto [first, second] = aligned_along_x(transposed(result), transposed(other));
    result = transposed(first);
    other = transposed(second);
  }
  std::ranges::transform(result.values, other.values, result.values.begin(), std::minus{});
  if (b.kind == Values::outline && !result.x.empty()) {
    result.margins = {std::clamp(result.x.front() - b.x.front(), 0.0, a.h() / 2),
                      std::clamp(b.x.back() - result.x.back(), 0.0, a.h() / 2)};
  }
  return result;
}

double norm_of(const Profile& profile, Norm norm) {
  const std::size_t count = profile.values.size();
  double largest = 0;
  double sum = 0;
  double length = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t width = profile.x.size();
    const double weight = weight_in_norm(profile.x, i % width, profile.kind, profile.margins) *
                          weight_in_norm(profile.y, i / width, profile.kind_y);
    const double size = std::abs(profile.values[i]);
    largest = std::max(largest, size);
    sum += weight * (norm == Norm::l2 ? size * size : size);
    length += weight;
  }
  if (count == 0 || std::isnan(sum)) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  if (norm == Norm::max) {
    return largest;
  }
  return norm == Norm::l2 ? std::sqrt(sum / length) : sum / length;
}

double relative_error(const Profile& profile, const Profile& reference, Norm norm) {
  const double size = norm_of(reference, norm);
  return norm_of(difference(profile, reference), norm) / (size == 0 ? 1 : size);
}

}  // namespace apem::verification
