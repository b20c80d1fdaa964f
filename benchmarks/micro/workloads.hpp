#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "apem/solver/field.hpp"

namespace apem::benchmarks {

/// Does the work once, and returns the number of steps or sweeps that took.
using Work = std::function<std::int64_t()>;

/// One thing to time or count.
struct Workload {
  std::string name;
  /// The cells, rows or elements of one step.
  Index cells = 0;
  /// The performance gate counts its instructions, steps and allocations.
  bool gated = false;
  /// Sets up, off the clock.
  std::function<Work()> prepare;
};

/// What one element of "machine/triad" reads and writes.
constexpr double triad_bytes = 3 * sizeof(double);

std::vector<Workload> workloads();

}  // namespace apem::benchmarks
