#pragma once

#include <optional>
#include <string>

#include "apem/stability/case_stability.hpp"
#include "uniform_plasma.hpp"

/// What the parts of `stability_warning` share.
namespace apem::stability {

/// The initial velocity of species `s` in a cell that holds some.
Vector3 velocity_in(const Case& setup, std::size_t s, Index k);

/// The state of the cell of index k.
LocalState state_of_cell(const Case& setup, Index k, std::string reason = {});

/// Of the flow along the grid.
double mach_number(const UniformPlasma& plasma);

/// The time for which the streams keep their velocities, within the run. Friction slows them, and
/// those that slip across B turn, so they last for a quarter of the slowest one's gyration.
double streaming_time(const Case& setup, const UniformPlasma& plasma);

/// A warning if the equations amplify a wave that the initial data seed, in time for the run to
/// show it, and the scheme's rate for that wave is wrong.
std::optional<std::string> missed_growth_warning(const Case& setup);

}  // namespace apem::stability
