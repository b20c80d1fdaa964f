#pragma once

#include "sweep/drawn_grid.hpp"

namespace apem::verification {

/// A case that nothing enters or leaves, with a jump in its densities.
Settings random_closed_box(Dice& dice, const DrawnRange& range);

/// A box runs for at least this many steps as long as its first.
constexpr int box_steps(bool plane) { return plane ? 50 : 300; }

/// What the boxes range over, for a report.
extern const char* const closed_box_ranges;
/// What a box of the `whole` model has besides.
extern const char* const whole_box_ranges;
/// The same for planes.
extern const char* const plane_box_ranges;
extern const char* const whole_plane_box_ranges;

}  // namespace apem::verification
