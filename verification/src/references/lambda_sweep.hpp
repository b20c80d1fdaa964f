#pragma once

#include <optional>
#include <vector>

#include "apem/verification/runner.hpp"
#include "references/solution.hpp"

namespace apem::verification {

/// One scheme's runs over (λ, cells). A run left out for its cost is empty.
struct SchemeSweep {
  const SchemeInfo* scheme;
  /// These two are indexed [λ][grid].
  std::vector<std::vector<std::optional<Run>>> runs;
  /// The worst relative L1 error of a density or flux; NaN if the run was left out or broke down.
  std::vector<std::vector<double>> errors;
};

/// A smooth, periodic case run over λ and the grid, beside spectral solutions.
struct LambdaSweep {
  /// Throws an InputError for a bad study file.
  LambdaSweep(const Settings& study, Runner& runner);

  /// Decreasing, and ending in 0.
  std::vector<double> lambdas;
  /// Increasing.
  std::vector<double> cells;
  std::vector<double> h;
  /// One for each λ that the spectral solver follows. Below those, the limit stands in.
  std::vector<Solution> finite;
  Solution limit;
  std::vector<SchemeSweep> schemes;

  [[nodiscard]] const Solution& reference(std::size_t lambda) const {
    return lambda < finite.size() ? finite[lambda] : limit;
  }
};

/// The run's final state as a solution; all NaN if it broke down.
Solution solution_from(const Run& run);

/// The largest relative L1 difference of a density or a flux. NaN if any is.
double fluid_distance(const Solution& solution, const Solution& reference);

}  // namespace apem::verification
