#include "timing/coarsest_grid.hpp"

#include <algorithm>
#include <cmath>

namespace apem::benchmarks {
namespace {

// An error far from its asymptote predicts badly, and a fine grid is dear.
constexpr double most_refinement = 4;

Index least_gap(Index cells) { return std::max<Index>(1, cells / 100); }

/// Where the error would meet the target, if it fell at this order.
double predicted_cells(const GridError& from, double order, double target) {
  return static_cast<double>(from.cells) * std::pow(from.error / target, 1 / order);
}

Index next_finer(const GridError& coarse, double order, double target) {
  // Aim a little past the target, so that too low an order does not make the search creep.
  const double cells = std::fmin(1.05 * predicted_cells(coarse, order, target),
                                 most_refinement * static_cast<double>(coarse.cells));
  return static_cast<Index>(std::ceil(cells));
}

Index next_between(const GridError& coarse, const GridError& fine, double target) {
  const auto low = static_cast<double>(coarse.cells);
  const auto high = static_cast<double>(fine.cells);
  const double order = std::log(coarse.error / fine.error) / std::log(high / low);
  const double cells =
      std::isfinite(order) ? predicted_cells(fine, order, target) : (low + high) / 2;
  const Index gap = least_gap(coarse.cells);
  return std::max(coarse.cells + 1,
                  std::min(static_cast<Index>(std::ceil(cells)), fine.cells - gap));
}

}  // namespace

std::optional<GridError> coarsest_grid(const std::function<double(Index cells)>& error_on,
                                       double order, double target, Index fewest, Index most) {
  const auto tried = [&](Index cells) { return GridError{cells, error_on(cells)}; };
  GridError fine = tried(fewest);
  GridError coarse = fine;
  while (!(fine.error <= target)) {
    if (fine.cells >= most) {
      return {};
    }
    coarse = fine;
    fine = tried(std::min(most, next_finer(coarse, order, target)));
  }
  while (fine.cells - coarse.cells > least_gap(coarse.cells)) {
    const GridError between = tried(next_between(coarse, fine, target));
    (between.error <= target ? fine : coarse) = between;
  }
  return fine;
}

}  // namespace apem::benchmarks
