#include "apem/solver/potential.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "boundaries.hpp"
#include "face_mean.hpp"

namespace apem {
namespace {

/// The side from which φ is summed, and its value there.
std::pair<Side, double> anchor_of(const Model& model, double time) {
  for (const Side side : model.grid.sides()) {
    if (const auto& given = model.outside(side).potential) {
      return {side, given(time)};
    }
  }
  return {model.grid.kind(Side::right) == Boundary::electrode ? Side::right : Side::left, 0};
}

double mean_of_first(const Field& field, Index count) {
  return static_cast<double>(std::accumulate(field.data(), field.data() + count, 0.0L) / count);
}

/// Up the first column, along each row, and from the rows to the ghosts below and above.
Field potential_from_corner(const Grid& grid, const State& state) {
  const auto is_periodic = [&](std::size_t axis) {
    return grid.along(axis).boundary == Boundary::periodic;
  };
  const auto mean_of = [&](std::size_t axis) {
    return is_periodic(axis) ? cell_sum(grid, state.E(axis), [](double E) { return E; }) /
                                   static_cast<double>(grid.cell_count())
                             : 0;
  };
  const std::array means{mean_of(0), mean_of(1)};
  const auto drop = [&](std::size_t axis, Index i, Index j) {
    return grid.width(axis) * (state.E(axis)(i, j) - means.at(axis));
  };
  Field phi(grid.shape());
  long double first = 0;
  for (Index j = 0; j < grid.cells_y; ++j) {
    first -= drop(1, 0, j);
    long double sum = first + drop(0, 0, j);
    phi(-1, j) = static_cast<double>(sum);
    for (Index i = 0; i <= grid.cells; ++i) {
      sum -= drop(0, is_periodic(0) ? i % grid.cells : i, j);
      phi(i, j) = static_cast<double>(sum);
    }
  }
  for (Index i = -1; i <= grid.cells; ++i) {
    const Index column =
        is_periodic(0) ? (i + grid.cells) % grid.cells : std::clamp<Index>(i, 0, grid.cells - 1);
    phi(i, -1) = phi(i, 0) + drop(1, column, 0);
    phi(i, grid.cells_y) =
        phi(i, grid.cells_y - 1) - drop(1, column, is_periodic(1) ? 0 : grid.cells_y);
  }
  return phi;
}

double mean_along(const Grid& grid, const Field& phi, Side side) {
  const std::size_t axis = axis_of(side);
  const Index across = grid.step(axis);
  long double sum = 0;
  for (Index i = 0; i < grid.cells_along(1 - axis); ++i) {
    const Index k = grid.end_face(side) * across + i * grid.step(1 - axis);
    sum += (phi[k - across] + phi[k]) / 2;
  }
  return static_cast<double>(sum / grid.cells_along(1 - axis));
}

Field potential_on_plane(const Model& model, const State& state) {
  const Grid& grid = model.grid;
  Field phi = potential_from_corner(grid, state);
  const auto [side, value] = anchor_of(model, state.time);
  double excess = 0;
  if (grid.kind(side) != Boundary::periodic) {
    excess = mean_along(grid, phi, side) - value;
  } else if (grid.boundary_y != Boundary::periodic) {
    excess = mean_along(grid, phi, Side::bottom);
  } else {
    excess = cell_sum(grid, phi, [](double each) { return each; }) /
             static_cast<double>(grid.cell_count());
  }
  for (Index j = -1; j <= grid.cells_y; ++j) {
    for (Index i = -1; i <= grid.cells; ++i) {
      phi(i, j) -= excess;
    }
  }
  return phi;
}

}  // namespace

Field potential_of(const Model& model, const State& state) {
  const Grid& grid = model.grid;
  if (grid.is_plane()) {
    return potential_on_plane(model, state);
  }
  const bool periodic = grid.boundary == Boundary::periodic;
  const double mean_Ex = periodic ? mean_of_first(state.Ex, grid.cells) : 0;
  const auto [side, value] = anchor_of(model, state.time);
  const double rise = outward(side) * grid.h();

  Field phi(grid.cells);
  // From the ghost, half a cell outside the anchor.
  long double sum = value - rise / 2 * (state.Ex[grid.end_face(side)] - mean_Ex);
  phi[side == Side::left ? -1 : grid.cells] = static_cast<double>(sum);
  for (Index i = 0; i <= grid.cells; ++i) {
    const Index face = side == Side::left ? i : grid.cells - i;
    sum += rise * (state.Ex[periodic ? face % grid.cells : face] - mean_Ex);
    phi[side == Side::left ? face : face - 1] = static_cast<double>(sum);
  }
  if (periodic) {
    const double mean = mean_of_first(phi, grid.cells);
    for (Index k = -1; k <= grid.cells; ++k) {
      phi[k] -= mean;
    }
  }
  return phi;
}

}  // namespace apem
