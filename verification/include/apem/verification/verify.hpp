#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"
#include "apem/verification/runner.hpp"

namespace apem::verification {

struct VerifyOptions {
  /// On each column's relative L1 error.
  double tolerance = 0.01;
  /// In cell updates, or cells times steps. The runs that the verdict needs must fit in it. A tenth
  /// more may go to a run that follows every wave, and a tenth to checking the remedy; on a plane,
  /// a hundredth each.
  double budget = 2e9;
};

/// What one refinement, of the grid or of the step, finds in a column.
struct ErrorPart {
  double error = 0;
  /// NaN where the runs differ only by rounding.
  double order = std::numeric_limits<double>::quiet_NaN();
};

/// A column of final.csv, in the case's units.
struct ColumnError {
  std::string name;
  /// The mean of `band` over `scale`. The two parts may cancel, so it can be below their sum.
  double error = 0;
  ErrorPart grid{};
  ErrorPart step{};
  /// The column's mean magnitude, or its mean departure from a uniform background if that is less.
  double scale = 0;
  /// It is uniform but for rounding, in every run.
  bool uniform = false;
  std::vector<double> values{};
  /// The estimated error of each value.
  std::vector<double> band{};

  /// The step's error is so large that the grid's says little.
  [[nodiscard]] bool step_far_too_long() const {
    return step.error > 0.3 && 2 * step.error > grid.error;
  }
  /// "grid" or "step".
  [[nodiscard]] std::string limit() const {
    return step.error > grid.error || step_far_too_long() ? "step" : "grid";
  }
};

struct Remedy {
  /// Keys of the case, to set after any others.
  std::vector<Settings::Entry> overrides;
  /// Of the run with those keys; an estimate, unless it was checked.
  double steps = 0;
  /// Its largest error, if the budget allowed verifying it in its turn. Else it is a prediction.
  std::optional<double> checked_error{};
};

struct VerifyResult {
  /// Every run finished, and every column is within the tolerance.
  bool trusted = false;
  std::string scheme{};
  std::int64_t steps = 0;
  double longest_step = 0;
  /// The centre of each cell, with x varying fastest.
  std::vector<double> x{};
  /// Empty after a breakdown.
  std::vector<ColumnError> columns{};
  /// Which run broke down and how, if one did.
  std::string breakdown{};
  std::optional<Remedy> remedy{};
  /// What the error bars rest on, and what they leave out.
  std::vector<std::string> notes{};
  /// The cell updates of all the runs, cached or not.
  double cost = 0;
  /// The verdict as its first note, a table, a check for each column and the profiles with bands.
  reports::StudyResult study{};
  /// Beside `x`, on a plane.
  std::vector<double> y{};

  /// The column with the largest error. There must be one.
  [[nodiscard]] const ColumnError& worst() const;
  /// What to refine first: the step if it is far too long for any column, else the worst's limit.
  [[nodiscard]] std::string limit() const;
};

/// Estimates the error of the case as it is set up, by refining its grid and its step apart. Throws
/// an InputError for a bad case, or one that would pass the budget.
VerifyResult verify(const Settings& problem, const VerifyOptions& options, Runner& runner);

}  // namespace apem::verification
