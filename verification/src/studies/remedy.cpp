#include "studies/remedy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace apem::verification {
namespace {

// An error this large has stopped growing with the step, so its observed order says nothing.
constexpr double saturated_error = 0.3;

/// By how much to divide the cell size and the step.
struct Factors {
  double grid = 1;
  double step = 1;
};

/// The longest step over the default one, up to 1. A step so short may stay as the grid is refined.
double share_of_default_step(const Run& own, double longest) {
  const Case& setup = own.setup;
  const auto usual = [&](const State& state) {
    return setup.scheme->default_cfl *
           setup.step_limit(survey(setup.model, state));
  };
  return longest / std::min(usual(setup.initial), usual(own.state));
}

double error_after(const ErrorPart& part, double factor, double declared_order) {
  const bool unknown = std::isnan(part.order) || part.error > saturated_error;
  return part.error / std::pow(factor, std::clamp(unknown ? std::max(1.0, part.order) : part.order,
                                                  0.5, declared_order));
}

Factors cheapest_factors(const ErrorBars& bars, double tolerance, double declared_order,
                         double least_step_factor, double step_per_grid) {
  constexpr int most_halvings = 40;
  constexpr double margin = 0.9;
  // A grid cannot be judged on waves that the step has removed.
  const bool step_first = least_step_factor > 1 ||
                          std::ranges::any_of(bars.columns, [](const ColumnError& column) {
                            return column.step.error > std::max(saturated_error, column.grid.error);
                          });
  const auto reaches = [&](Factors factors) {
    return std::ranges::all_of(bars.columns, [&](const ColumnError& column) {
      const double grid = step_first ? 0 : error_after(column.grid, factors.grid, declared_order);
      return grid + error_after(column.step, factors.step, declared_order) <= margin * tolerance;
    });
  };
  if (least_step_factor > 1) {
    return {1, least_step_factor};
  }
  for (int halvings = 1; halvings <= most_halvings; ++halvings) {
    for (int of_grid = 0; of_grid <= halvings; ++of_grid) {
      const Factors factors{std::exp2(of_grid), std::exp2(halvings - of_grid)};
      if (factors.step >= factors.grid * step_per_grid && reaches(factors)) {
        return factors;
      }
    }
  }
  return {std::exp2(most_halvings / 2), std::exp2(most_halvings / 2)};
}

}  // namespace

Remedy predicted_remedy(const Run& own, const ErrorBars& bars, double tolerance) {
  const Case& setup = own.setup;
  const double longest =
      own.tally.steps > 0
          ? own.tally.longest_step
          : std::min(setup.end_time, setup.step_for(survey(setup.model, setup.initial)));
  const double steps = own.finished() ? static_cast<double>(own.tally.steps) : setup.end_time / longest;
  const double share = share_of_default_step(own, longest);
  const Factors factors =
      bars.columns.empty()
          ? Factors{1, std::max(4.0, setup.fixed_step && own.tally.steps == 0 ? share : 0)}
          : cheapest_factors(bars, tolerance, setup.scheme->order, longest / bars.needed_step,
                             std::min(1.0, share));

  Remedy remedy{.overrides = {}, .steps = std::ceil(steps * factors.step)};
  const auto set = [&](const char* key, std::string value) {
    remedy.overrides.emplace_back(key, std::move(value));
  };
  if (factors.grid > 1) {
    set("grid.cells", fmt::format("{:.0f}", factors.grid * static_cast<double>(setup.model.grid.cells)));
    if (const auto h = pinned_cell_size(setup)) {
      remedy.overrides.push_back(*h);
    }
  }
  const std::string step = fmt::format("{:.3g}", longest / factors.step * setup.units.time);
  const bool cfl_sets_step = share > 0.99 && steps > 2;
  if (setup.fixed_step) {
    set("time.step", step);
  } else if (cfl_sets_step && bars.needed_step >= longest && std::isinf(setup.max_step)) {
    if (factors.step > factors.grid) {
      set("time.cfl", fmt::format("{:.3g}", setup.cfl * factors.grid / factors.step));
    }
  } else {
    set("time.max_step", step);
    remedy.steps = std::max(steps, std::ceil(setup.end_time / longest * factors.step));
  }
  if (remedy.steps > static_cast<double>(setup.max_steps) / 2) {
    set("run.max_steps", fmt::format("{:.0e}", 4 * remedy.steps));
  }
  return remedy;
}

}  // namespace apem::verification
