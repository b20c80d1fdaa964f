#pragma once

#include <functional>
#include <optional>

#include "apem/solver/field.hpp"

namespace apem::benchmarks {

struct GridError {
  Index cells = 0;
  double error = 0;
};

/// A grid of `fewest` to `most` cells whose error is at most `target`, and which is within a cell
/// or 1% of one whose error is not; or else `fewest`, if that will do. Empty if `most` will not.
/// `order` only guides the search, and an error of NaN counts as too large.
std::optional<GridError> coarsest_grid(const std::function<double(Index cells)>& error_on,
                                       double order, double target, Index fewest, Index most);

}  // namespace apem::benchmarks
