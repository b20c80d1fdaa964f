#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// If `model.background` is one of the words neutral, frozen and uniform, sets the background from
/// the sampled densities and returns true. Warns where neutral may cancel a charge that was meant.
bool derive_background(Case& setup);

}  // namespace apem
