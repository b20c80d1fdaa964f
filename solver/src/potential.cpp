#include "apem/solver/potential.hpp"

#include <numeric>
#include <utility>

#include "boundaries.hpp"

namespace apem {
namespace {

/// The side from which φ is summed, and its value there.
std::pair<Side, double> anchor_of(const Model& model, double time) {
  for (const Side side : both_sides) {
    if (const auto& given = model.outside(side).potential) {
      return {side, given(time)};
    }
  }
  return {model.grid.kind(Side::right) == Boundary::electrode ? Side::right : Side::left, 0};
}

double mean_of_first(const Field& field, Index count) {
  return static_cast<double>(std::accumulate(field.data(), field.data() + count, 0.0L) / count);
}

}  // namespace

Field potential_of(const Model& model, const State& state) {
  const Grid& grid = model.grid;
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
