// The best estimate of the solution is the run on the finest grid, moved by what the resolving step
// changes on the case's own. The bar is the distance to it, and what each refinement has yet to
// gain by Richardson's rule, with the safety factor of the grid convergence index.

#include "studies/error_bars.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "measure/column_size.hpp"
#include "measure/columns.hpp"
#include "measure/convergence.hpp"
#include "studies/yardsticks.hpp"

namespace apem::verification {
namespace {

// Below this order the differences hardly fall, and the error to come is 20 times the last.
constexpr double least_order = 0.07;

Profile magnitude_of(Profile profile, double factor = 1) {
  for (double& value : profile.values) {
    value = factor * std::abs(value);
  }
  return profile;
}

Profile sum_of(Profile a, const Profile& b) {
  std::ranges::transform(a.values, b.values, a.values.begin(), std::plus{});
  return a;
}

/// A user may take a cell's value for its average or for that at its centre, which differ at second
/// order. This is the difference that, with `rest` added, is the greater.
Profile grid_difference(Profile coarse, Profile fine, const Profile& rest) {
  const Profile of_averages = difference(coarse, fine);
  coarse.take_as(Values::points);
  fine.take_as(Values::points);
  Profile of_points = difference(coarse, fine);
  of_points.take_as(Values::averages);
  return std::ranges::max(of_averages, of_points, {},
                          [&](const Profile& each) { return norm_of(sum_of(each, rest)); });
}

/// Three runs, each twice as fine as the last.
struct Refinement {
  double order = not_measured;
  /// Between the last two, and what is left after the last; both on the case's grid.
  Profile change;
  Profile remainder;
};

Refinement refinement_of(const std::vector<Run>& runs, const Unknown& unknown,
                         const Yardstick& stick) {
  const Sweep sweep{{4, 2, 1},
                    mapped(runs, [&](const Run& run) { return final_column(run, unknown); })};
  const Profile change = restricted(
      magnitude_of(difference(sweep.solutions[2], sweep.solutions[1])), sweep.solutions[0]);
  const double size = norm_of(change);
  if (size <= stick.noise) {
    return {not_measured, change, change};
  }
  const double order = measure_convergence(sweep).errors().finest_order();
  // An order above the scheme's is luck, and need not last.
  const double counted = std::fmin(std::fmax(order, least_order), runs[0].setup.scheme->order);
  const double factor =
      std::min(1 / richardson_gain(2, counted), std::max(1.0, stick.scale / size));
  return {order, change, magnitude_of(change, factor)};
}

/// The most by which the early pairs of one kind differ.
struct EarlyError {
  double error = 0;
  /// The shortest finer step of a pair that differs by more than the tolerance.
  double step = std::numeric_limits<double>::infinity();
};

EarlyError early_error(const Trials& trials, EarlyPair::Kind kind, const Unknown& unknown,
                       const Yardstick& stick, double tolerance) {
  EarlyError found;
  for (const EarlyPair& pair : trials.early) {
    if (pair.kind != kind) {
      continue;
    }
    const Profile fine = final_column(pair.fine, unknown);
    const double error = gci_safety_factor *
                         norm_of(difference(fine, final_column(pair.coarse, unknown))) /
                         std::max(stick.scale, signal_size(fine, stick.background));
    found.error = std::max(found.error, error);
    if (error > tolerance) {
      found.step = std::min(found.step, pair.fine.tally.longest_step);
    }
  }
  return found;
}

/// The energy of the waves that only the shortest steps see, over that of all that varies.
double glimpsed_energy(const Trials& trials, const std::vector<Yardstick>& sticks) {
  const Case& setup = trials.own().setup;
  double glimpsed = 0;
  double all = 0;
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const Yardstick& stick = sticks[unknown.index];
    const double energy = energy_weight(setup, unknown) * stick.scale * stick.scale;
    const double error = early_error(trials, EarlyPair::Kind::glimpse, unknown, stick, 1).error;
    glimpsed += energy * error * error;
    all += energy;
  }
  return glimpsed / all;
}

/// The columns that each note names.
struct Remarks {
  Words stalled_grid;
  Words stalled_step;
  Words skipped;
  Words lost_early;
  Words glimpsed;
  Words averaged;
  Words minor;
};

class BarMaker {
 public:
  BarMaker(const Trials& trials, double tolerance)
      : trials_(trials),
        tolerance_(tolerance),
        sticks_(yardsticks_of(trials)),
        glimpses_count_(glimpsed_energy(trials, sticks_) > tolerance * tolerance) {}

  void add(const Unknown& unknown) {
    const Yardstick& stick = sticks_[unknown.index];
    ColumnError column = at_the_end(unknown, stick);
    add_early_errors(unknown, stick, column);
    if (stick.minor && !stick.uniform) {
      remarks_.minor.push_back(unknown.name);
    }
    bars_.columns.push_back(std::move(column));
  }

  ErrorBars finish() {
    const Case& setup = trials_.own().setup;
    const auto note = [&](const Words& names, const std::string& text) {
      if (!names.empty()) {
        bars_.notes.push_back(fmt::format("{}: {}", joined(names), text));
      }
    };
    note(remarks_.stalled_grid,
         "finer grids do not come closer to each other, so the bar is only a guess.");
    note(remarks_.stalled_step,
         "shorter steps do not come closer to each other, so the bar is only a guess.");
    if (const auto& resolved = trials_.resolved) {
      note(remarks_.skipped,
           fmt::format("the step skips waves or growth that a step of {:.3g} follows. Halving it "
                       "does not help yet.",
                       resolved->tally.longest_step * setup.units.time));
    }
    note(remarks_.lost_early,
         "the finest runs differ more at an earlier time than at the end, as when all damp a wave "
         "away. The bar is that difference.");
    if (const auto step = trials_.step_out_of_reach) {
      const std::string follow =
          fmt::format("Following every wave takes {:.2g} steps, which the budget does not allow.",
                      setup.end_time / *step);
      note(remarks_.glimpsed,
           "the initial data start waves that the step damps away; the bar is their size. " +
               follow);
      note(remarks_.averaged,
           "the true value also swings by more than the tolerance, in fast waves that hold next to "
           "no energy. The bar is for its mean. " +
               follow);
    }
    note(remarks_.minor,
         "so small that it is judged against a hundredth of the largest component.");
    if (setup.settings.has("initial.table")) {
      bars_.notes.emplace_back(
          "Finer grids interpolate the same initial table, so its own error is in no bar.");
    }
    return std::move(bars_);
  }

 private:
  ColumnError at_the_end(const Unknown& unknown, const Yardstick& stick) {
    const auto bar = [&](const Profile& difference, const Profile& remainder) {
      return magnitude_of(sum_of(magnitude_of(difference), remainder), gci_safety_factor);
    };
    const auto relative = [&](const Profile& profile) { return norm_of(profile) / stick.scale; };
    const Profile own = final_column(trials_.own(), unknown);
    const Profile quarter = final_column(trials_.steps.back(), unknown);
    const Refinement grid = refinement_of(trials_.grids, unknown, stick);
    Refinement step = refinement_of(trials_.steps, unknown, stick);

    Profile by_step = difference(own, quarter);
    if (const auto& resolved = trials_.resolved) {
      const Profile followed = final_column(*resolved, unknown);
      const double shortest = resolved->tally.longest_step;
      by_step = difference(own, followed);
      step.remainder =
          magnitude_of(step.change, shortest / trials_.steps.back().tally.longest_step);
      if (relative(difference(quarter, followed)) > std::max(tolerance_, relative(by_step)) / 2) {
        remarks_.skipped.push_back(unknown.name);
        bars_.sufficient_step = shortest;
      }
    } else if (step.order < least_order && relative(step.remainder) > tolerance_) {
      remarks_.stalled_step.push_back(unknown.name);
    }
    if (grid.order < least_order && relative(grid.remainder) > tolerance_) {
      remarks_.stalled_grid.push_back(unknown.name);
    }
    const Profile by_grid = grid_difference(final_column(trials_.grids.front(), unknown),
                                            final_column(trials_.grids.back(), unknown), by_step);
    const Profile band = bar(sum_of(by_grid, by_step), sum_of(grid.remainder, step.remainder));
    return {.name = unknown.name,
            .error = relative(band),
            .grid = {relative(bar(by_grid, grid.remainder)), grid.order},
            .step = {relative(bar(by_step, step.remainder)), step.order},
            .scale = stick.scale,
            .uniform = stick.uniform,
            .values = own.values,
            .band = band.values};
  }

  void add_early_errors(const Unknown& unknown, const Yardstick& stick, ColumnError& column) {
    using Kind = EarlyPair::Kind;
    for (const Kind kind : {Kind::grid, Kind::step, Kind::glimpse}) {
      const auto [error, step] = early_error(trials_, kind, unknown, stick, tolerance_);
      // Faint oscillations may still swing E or the electrons widely. Their mean is what an
      // asymptotic-preserving scheme is for, and at λ = 0 E is only an impulse over the step.
      const bool impulse =
          unknown.quantity == Unknown::Quantity::electric && trials_.own().setup.model.lambda == 0;
      if (kind == Kind::glimpse && (impulse || !glimpses_count_)) {
        if (error > tolerance_ && !impulse) {
          remarks_.averaged.push_back(unknown.name);
        }
        continue;
      }
      ErrorPart& part = kind == Kind::grid ? column.grid : column.step;
      part.error = std::max(part.error, error);
      if (error <= column.error) {
        continue;
      }
      for (double& width : column.band) {
        width += (error - column.error) * column.scale;
      }
      column.error = error;
      if (error > tolerance_) {
        Words& names = kind == Kind::glimpse ? remarks_.glimpsed : remarks_.lost_early;
        if (names.empty() || names.back() != unknown.name) {
          names.push_back(unknown.name);
        }
        bars_.needed_step =
            kind == Kind::grid ? bars_.needed_step : std::min(bars_.needed_step, step);
      }
    }
  }

  const Trials& trials_;
  double tolerance_;
  std::vector<Yardstick> sticks_;
  bool glimpses_count_;
  ErrorBars bars_;
  Remarks remarks_;
};

}  // namespace

ErrorBars error_bars(const Trials& trials, double tolerance) {
  BarMaker maker(trials, tolerance);
  for (const Unknown& unknown : final_columns(trials.own().setup.model)) {
    maker.add(unknown);
  }
  return maker.finish();
}

}  // namespace apem::verification
