#include "case/vector_potential.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "case/keys.hpp"

namespace apem {
namespace {

constexpr std::string_view Az_key = "fields.Az";

// Of the largest B. A smaller jump, as that of a bump's tail, goes when B is made solenoidal.
constexpr double tolerated_seam = 0.01;

/// At the centres of the cells, and of one ghost beyond each side.
Field sampled_Az(const Case& setup) {
  const Grid& grid = setup.model.grid;
  const Profile given = read_profile(setup.settings, grid, Az_key);
  const Grid across = grid.along(1);
  Field Az(grid.shape());
  for (Index j = -1; j <= grid.cells_y; ++j) {
    const bool beyond = j < 0 || j == grid.cells_y;
    for (Index i = beyond ? 0 : -1; i < grid.cells + (beyond ? 0 : 1); ++i) {
      try {
        Az(i, j) = given(grid.centre(i), across.centre(j));
      } catch (const InputError& error) {
        throw InputError(
            fmt::format("{}. Az is sampled up to half a cell outside the grid", error.what()));
      }
    }
  }
  return Az;
}

/// The B that crosses a periodic side must come in at the other.
void require_periodic_curl(const Case& setup, const Field& Az, std::size_t axis, double largest) {
  const Grid& grid = setup.model.grid;
  if (grid.along(axis).boundary != Boundary::periodic) {
    return;
  }
  const Index along = grid.step(1 - axis);
  const Index period = grid.cells_along(axis) * grid.step(axis);
  const auto rise = [&](Index i) { return Az[i * along + period] - Az[i * along]; };
  for (Index i = 1; i < grid.cells_along(1 - axis); ++i) {
    const double jump = std::fabs(rise(i) - rise(i - 1)) / grid.width(1 - axis);
    if (jump > tolerated_seam * largest) {
      setup.settings.reject(
          Az_key, fmt::format("must be periodic along {0} but for a uniform gradient, or ∇·B is "
                              "not 0. At {1} = {2:g}, its B{0} jumps by {3:.3g} between the sides",
                              "xy"[axis], "yx"[axis], grid.along(1 - axis).face(i), jump));
    }
  }
}

}  // namespace

void add_curl_of_Az(Case& setup, const InitialTable& table) {
  if (!is_set(setup.settings, Az_key) || (table.has("Bx") && table.has("By"))) {
    return;
  }
  const Grid& grid = setup.model.grid;
  const Field Az = sampled_Az(setup);
  double largest = 0;
  const auto add = [&](Field& B, std::size_t axis, double sign) {
    const Index step = grid.step(axis);
    const double width = sign * grid.width(axis);
    B.for_each_index([&](Index k) {
      B[k] += (Az[k] - Az[k - step]) / width;
      if (!std::isfinite(B[k])) {
        setup.settings.reject(Az_key, "is so steep that B overflows");
      }
      largest = std::max(largest, std::fabs(B[k]));
    });
  };
  if (!table.has("Bx")) {
    add(setup.initial.Bx, 1, 1);
  }
  if (!table.has("By")) {
    add(setup.initial.By, 0, -1);
  }
  require_periodic_curl(setup, Az, 0, largest);
  require_periodic_curl(setup, Az, 1, largest);
}

}  // namespace apem
