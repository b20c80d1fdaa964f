#pragma once

#include "apem/solver/settings.hpp"

namespace apem::benchmarks {

struct AccurateRun {
  double cells = 0;
  double error = 0;
  /// The median processor time of the time loop.
  double seconds = 0;
};

/// Runs a smooth, periodic case on about the coarsest grid where the worst relative L1 error of an
/// unknown, against a spectral solution, is at most `target`. Throws if it finds none.
AccurateRun time_to_error(Settings settings, double target);

}  // namespace apem::benchmarks
