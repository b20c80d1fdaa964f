#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// A line, or a plane if there is a `grid.cells_y`, in the case's own units. It defines `h`, and on
/// a plane `hy`.
Grid read_grid(Settings& settings);

/// Refuses what a plane does not take, by the key that asks for it. The species have been read.
void refuse_what_needs_a_line(const Case& setup);

}  // namespace apem
