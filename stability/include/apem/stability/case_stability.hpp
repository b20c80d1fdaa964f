#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/stability/amplification.hpp"

namespace apem::stability {

/// The initial state of one cell, spread over a periodic grid of the case's spacing.
struct LocalState {
  /// Scaled, like every number of a Case.
  double x = 0;
  /// Why this cell, such as "the highest Mach number".
  std::string reason;
  UniformPlasma plasma;
  /// The species' net current, which the analysis cancels and a run keeps. It is 0 in an
  /// electrostatic model, where neither cancels it.
  double current_x = 0;
  double current_y = 0;
  double current_z = 0;
  /// On a plane.
  double y = 0;
};

/// A plasma that no case holds, with its current.
LocalState uniform_state(const UniformPlasma& plasma);

/// The state of the cell that holds x. Throws an InputError if none does, or on a plane.
LocalState local_state(const Case& setup, double x);
/// The same for a plane. Throws an InputError on a line.
LocalState local_state(const Case& setup, double x, double y);

/// As "x = 0.5", or on a plane "x = 0.5, y = 2", in these units.
std::string position_words(const LocalState& state, const Units& units, int digits = 4);

/// The distinct states most likely to limit the step: those of the highest Mach number, signal
/// speed, plasma frequency and magnetic field.
std::vector<LocalState> critical_states(const Case& setup);

/// What the case has and a uniform, periodic plasma cannot, as "a source of particles".
std::vector<std::string> left_out_of_analysis(const Case& setup);

/// What to tell someone about to run the case, if at its first step the scheme amplifies a wave on
/// one of those states enough to show before the run ends, or if the run would get the rate of
/// an instability wrong that its initial data seed. It costs a few passes over the grid and some
/// milliseconds, and passes over a state that cannot be linearised.
std::optional<std::string> stability_warning(const Case& setup);

}  // namespace apem::stability
