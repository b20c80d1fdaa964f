#include "apem/verification/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "studies/remedy.hpp"
#include "studies/verify_report.hpp"

namespace apem::verification {
namespace {

struct Assessment {
  Assessment(const Settings& problem, const VerifyOptions& options, Runner& runner)
      : trials(run_trials(problem, options.budget, runner)),
        bars(trials.breakdown.empty() ? error_bars(trials, options.tolerance) : ErrorBars{}) {}

  /// NaN after a breakdown.
  [[nodiscard]] double error() const { return largest(mapped(bars.columns, &ColumnError::error)); }

  Trials trials;
  ErrorBars bars;
};

/// Follows each prediction with a verification of its own, until one passes or the budget ends.
std::optional<Remedy> find_remedy(Settings problem, Assessment last, const VerifyOptions& options,
                                  Runner& runner, double& cost) {
  constexpr int most_rounds = 10;
  const double most_cost = cost + spare_budget(last.trials.own().setup.model.grid, options.budget);
  Settings keys;
  for (int round = 0;; ++round) {
    const bool can_retry = cost + 20 * last.trials.cost < most_cost;
    Remedy remedy = predicted_remedy(last.trials.own(), last.bars, options.tolerance, can_retry);
    for (const auto& [key, value] : remedy.overrides) {
      keys.set(key, value);
      problem.set(key, value);
    }
    remedy.overrides = keys.entries();
    Grid grid = last.trials.own().setup.model.grid;
    grid.cells = keys.integer("grid.cells", grid.cells);
    grid.cells_y = keys.integer("grid.cells_y", grid.cells_y);
    if (round == most_rounds || cost + cost_of_trials(grid, remedy.steps) > most_cost) {
      // Shorter steps that broke down too are no reason to try a shorter one.
      return round > 0 && std::isnan(last.error()) ? std::nullopt : std::optional(remedy);
    }
    try {
      last = Assessment(problem, options, runner);
    } catch (const InputError&) {
      return remedy;  // Too costly or too large to check.
    }
    cost += last.trials.cost;
    if (last.error() <= options.tolerance) {
      return Remedy{remedy.overrides, static_cast<double>(last.trials.own().tally.steps),
                    last.error()};
    }
  }
}

}  // namespace

const ColumnError& VerifyResult::worst() const {
  return *std::ranges::max_element(columns, {}, &ColumnError::error);
}

std::string VerifyResult::limit() const {
  return std::ranges::any_of(columns, &ColumnError::step_far_too_long) ? "step" : worst().limit();
}

VerifyResult verify(const Settings& problem, const VerifyOptions& options, Runner& runner) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw InputError(
        fmt::format("--tolerance must be between 0 and 1, but is {:g}", options.tolerance));
  }
  if (!(options.budget > 0)) {
    throw InputError(fmt::format("--budget must be positive, but is {:g}", options.budget));
  }
  const Assessment found(problem, options, runner);
  const Run& own = found.trials.own();
  VerifyResult result{.trusted = found.error() <= options.tolerance,
                      .scheme = own.setup.scheme->name,
                      .steps = own.tally.steps,
                      .longest_step = own.tally.longest_step * own.setup.units.time,
                      .x = profiles(own.setup, own.state).front().values,
                      .columns = found.bars.columns,
                      .breakdown = found.trials.breakdown,
                      .notes = found.bars.notes,
                      .cost = found.trials.cost};
  if (own.setup.model.grid.is_plane()) {
    result.y = profiles(own.setup, own.state).at(1).values;
  }
  if (!result.trusted) {
    result.remedy = find_remedy(problem, found, options, runner, result.cost);
  }
  result.study = verify_report(result, found.trials, options.tolerance);
  return result;
}

}  // namespace apem::verification
