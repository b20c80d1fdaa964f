#include "studies/remedy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace apem::verification {
namespace {

// An error this large has stopped growing with the cell size, so its observed order says nothing.
constexpr double saturated_error = 0.3;

// How far to refine at once where there is no order to go by.
constexpr double stride = 8;

/// By how much to divide the cell size and the step.
struct Factors {
  double grid = 1;
  double step = 1;
};

/// The longest step over the default one, up to 1. A step so short may stay as the grid is refined.
double share_of_default_step(const Run& own, double longest) {
  const Case& setup = own.setup;
  const auto usual = [&](const State& state) {
    return setup.scheme->default_cfl * setup.step_limit(survey(setup.model, state));
  };
  return longest / std::min(usual(setup.initial), usual(own.state));
}

double error_after(const ErrorPart& part, double factor, double declared_order) {
  const double observed = std::isnan(part.order) ? declared_order : part.order;
  return part.error / std::pow(factor, std::clamp(observed, 0.5, declared_order));
}

Factors cheapest_factors(const ErrorBars& bars, double tolerance, double declared_order,
                         double step_per_grid) {
  constexpr int most_halvings = 20;
  constexpr double margin = 0.9;
  const auto reaches = [&](Factors factors) {
    return std::ranges::all_of(bars.columns, [&](const ColumnError& column) {
      return error_after(column.grid, factors.grid, declared_order) +
                 error_after(column.step, factors.step, declared_order) <=
             margin * tolerance;
    });
  };
  for (int halvings = 1; halvings <= most_halvings; ++halvings) {
    for (int of_grid = 0; of_grid <= halvings; ++of_grid) {
      const Factors factors{std::exp2(of_grid), std::exp2(halvings - of_grid)};
      if (factors.step >= factors.grid * step_per_grid && reaches(factors)) {
        return factors;
      }
    }
  }
  return {stride, stride};
}

Factors factors_for(const Run& own, const ErrorBars& bars, double tolerance, double longest,
                    bool can_retry) {
  const double share = share_of_default_step(own, longest);
  if (bars.columns.empty()) {
    return {1, std::max(4.0, own.setup.fixed_step && own.tally.steps == 0 ? share : 0)};
  }
  // A grid cannot be judged on waves that the step has removed, so the step comes first.
  const double sufficient = longest / bars.sufficient_step;
  double first =
      std::max(longest / bars.needed_step, can_retry ? std::min(sufficient, stride) : sufficient);
  bool rough = false;
  for (const ColumnError& column : bars.columns) {
    if (column.step_far_too_long()) {
      first = std::max({first, stride, own.setup.fixed_step ? share : 0});
    }
    rough = rough || column.grid.error > saturated_error;
  }
  if (first > 1) {
    return {1, first};
  }
  const Factors factors =
      cheapest_factors(bars, tolerance, own.setup.scheme->order, std::min(1.0, share));
  const double most = rough ? 4 : (can_retry ? stride : INFINITY);
  return {std::min(factors.grid, most), std::min(factors.step, most)};
}

}  // namespace

Remedy predicted_remedy(const Run& own, const ErrorBars& bars, double tolerance, bool can_retry) {
  const Case& setup = own.setup;
  const double longest =
      own.tally.steps > 0
          ? own.tally.longest_step
          : std::min(setup.end_time, setup.step_for(survey(setup.model, setup.initial)));
  const double steps =
      own.finished() ? static_cast<double>(own.tally.steps) : setup.end_time / longest;
  const Factors factors = factors_for(own, bars, tolerance, longest, can_retry);

  Remedy remedy{.overrides = {}, .steps = std::ceil(steps * factors.step)};
  const auto set = [&](const char* key, std::string value) {
    remedy.overrides.emplace_back(key, std::move(value));
  };
  if (factors.grid > 1) {
    const Grid& grid = setup.model.grid;
    for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
      set(axis == 0 ? "grid.cells" : "grid.cells_y",
          fmt::format("{:.0f}", factors.grid * static_cast<double>(grid.cells_along(axis))));
    }
    std::ranges::copy(pinned_cell_sizes(setup), std::back_inserter(remedy.overrides));
  }
  const std::string step = fmt::format("{:.3g}", longest / factors.step * setup.units.time);
  const bool cfl_sets_step = share_of_default_step(own, longest) > 0.99 && steps > 2;
  if (setup.fixed_step) {
    set("time.step", step);
  } else if (cfl_sets_step && factors.step <= 2 * stride && std::isinf(setup.max_step)) {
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
