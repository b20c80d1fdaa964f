#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Makes the given E of a scaled plane obey the discrete Gauss law, and its given B solenoidal,
/// both to round-off. The ghosts are left to be filled.
///
/// E gains the gradient of a potential that is zero on each side that is not periodic. If the other
/// axis is periodic, the mean across an axis of the E along it is found as on a line.
/// `tabulated_B` says that `initial.table` gave Bx or By.
void complete_plane_fields(Case& setup, bool tabulated_B = false);

}  // namespace apem
