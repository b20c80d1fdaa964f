#pragma once

#include "measure/numbers.hpp"
#include "sweep/drawn_grid.hpp"

namespace apem::verification {

/// Two uniform states that meet at the middle of a line, or at the edge of a shape on a plane.
Settings random_riemann_problem(Dice& dice, const DrawnRange& range);

/// What the problems range over, for a report.
Words riemann_ranges(const DrawnRange& range);

}  // namespace apem::verification
