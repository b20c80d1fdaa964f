#pragma once

#include "periodic_plasma.hpp"

namespace apem::stability {

/// Small enough to pass a slope limiter untouched, and large enough to keep ten digits.
inline constexpr double usual_impulse = 1e-6;

/// What one step does with small changes of a uniform state, in cell or face 0. Changes and
/// responses are in units of `scales(dt)`.
struct Responses {
  /// Column k holds the response, in cell k counted row by row, of unknown i to a change of j, at
  /// row i + size · j.
  Eigen::MatrixXd values;
  /// The size of the impulse that each unknown was given.
  Eigen::VectorXd impulses;
};

/// `share` scales every impulse.
Responses probe_step(PeriodicPlasma& grid, double dt, double share);

}  // namespace apem::stability
