#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "apem/solver/field.hpp"

namespace apem::benchmarks {

struct Effort {
  /// Or sweeps, of a kernel.
  std::int64_t steps = 1;
  /// Of the linear solver.
  std::int64_t iterations = 0;
};

/// Does the work once, and says what that took.
using Work = std::function<Effort()>;

/// One thing to time or count.
struct Workload {
  std::string name;
  /// The cells, rows or elements of one step.
  Index cells = 0;
  /// The performance gate counts its instructions, steps, iterations and allocations.
  bool gated = false;
  /// Sets up, off the clock.
  std::function<Work()> prepare;
};

/// What one element of "machine/triad" reads and writes.
constexpr double triad_bytes = 3 * sizeof(double);

std::vector<Workload> workloads();

}  // namespace apem::benchmarks
