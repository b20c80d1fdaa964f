#pragma once

#include <optional>
#include <string>

#include "apem/stability/case_stability.hpp"

/// What the parts of `stability_warning` share.
namespace apem::stability {

double most_of(const UniformPlasma& plasma, double (*of)(const Stream&));
double mach_number(const UniformPlasma& plasma);

/// A warning if the equations amplify a wave that the initial data seed, in time for the run to
/// show it, and the scheme's rate for that wave is wrong.
std::optional<std::string> missed_growth_warning(const Case& setup);

}  // namespace apem::stability
