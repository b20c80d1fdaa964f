#pragma once

#include "apem/solver/settings.hpp"
#include "sweep/dice.hpp"

namespace apem::verification {

/// A case that nothing enters or leaves, with a jump in its densities.
Settings random_closed_box(Dice& dice, double cells, bool whole = false);

/// What the boxes range over, for a report.
extern const char* const closed_box_ranges;
/// What a box of the `whole` model has besides.
extern const char* const whole_box_ranges;

}  // namespace apem::verification
