#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/verification/runner.hpp"

/// The runs that show how far one run is from the solution of its problem.
namespace apem::verification {

/// Two runs to an earlier time, which differ in the grid or in the step. They see a wave that
/// every run has damped alike by the end.
struct EarlyPair {
  enum class Kind {
    grid,
    step,
    /// With steps shorter than any that the whole run could afford.
    glimpse,
  };
  Kind kind;
  Run coarse;
  Run fine;
};

struct Trials {
  /// The case as it was given, then with half and a quarter of its step.
  std::vector<Run> steps{};
  /// With its cells, then two and four times as many along each axis, all at a quarter of its step
  /// or less.
  std::vector<Run> grids{};
  /// On the case's grid, with a step that follows the fastest waves that the budget allows.
  std::optional<Run> resolved{};
  std::vector<EarlyPair> early{};
  /// The step that follows every wave, if no whole run took it.
  std::optional<double> step_out_of_reach{};
  /// Of the first run that broke down, with words for that run.
  std::string breakdown{};
  /// In cell updates.
  double cost = 0;

  [[nodiscard]] const Run& own() const { return steps.front(); }
};

/// The cell updates that the trials of a run need at least.
double cost_of_trials(const Grid& grid, double steps);

/// The cell updates that may go to each thing that the verdict can do without.
double spare_budget(const Grid& grid, double budget);

/// The keys that keep the problem the same on other grids, if its data are written with `h` or
/// `hy`.
std::vector<Settings::Entry> pinned_cell_sizes(const Case& setup);

/// Throws an InputError if the case is bad, on any of the grids, or would pass the budget.
Trials run_trials(const Settings& problem, double budget, Runner& runner);

}  // namespace apem::verification
