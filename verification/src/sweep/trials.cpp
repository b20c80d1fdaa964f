#include "sweep/trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "apem/solver/unknowns.hpp"
#include "measure/history.hpp"
#include "measure/numbers.hpp"
#include "references/solution.hpp"

namespace apem::verification {
namespace {

/// A variant of the case, in scaled units.
struct Trial {
  Index grid_factor = 1;
  /// Of the step that the CFL number gives on the case's own grid.
  double step_share = 1;
  double longest_step = 0;
  double end = 0;
};

class TrialMaker {
 public:
  TrialMaker(Settings problem, const Run& own, double budget)
      : problem_(std::move(problem)), own_(own), budget_(budget) {
    problem_.erase("output").set("run.threads", 1);
    for (const auto& [key, value] : pinned_cell_sizes(own.setup)) {
      problem_.set(key, value);
    }
  }

  /// The cap halves a step that the CFL number does not set, as when one step spans the run.
  [[nodiscard]] Settings settings(const Trial& trial) const {
    const Case& setup = own_.setup;
    const auto factor = static_cast<double>(trial.grid_factor);
    const Grid& grid = setup.model.grid;
    const double cells =
        std::pow(factor, grid.dimensions()) * static_cast<double>(grid.cell_count());
    Settings variant = problem_;
    set_key(variant, "grid.cells", factor * static_cast<double>(grid.cells))
        .set("time.end", trial.end * setup.units.time)
        .set("time.max_step", trial.longest_step * setup.units.time)
        .set("run.max_steps", std::ceil(std::min(budget_ / cells, 1e15)));
    return setup.fixed_step ? variant.set("time.step", trial.longest_step * setup.units.time)
                            : variant.set("time.cfl", setup.cfl * trial.step_share * factor);
  }

  [[nodiscard]] Trial whole(Index grid_factor, double step_share) const {
    return {grid_factor, step_share, step_share * own_.tally.longest_step, own_.setup.end_time};
  }

  /// At the default CFL number, in the first and in the last state.
  [[nodiscard]] double step_following(const std::string& what) const {
    Settings variant = problem_;
    variant.erase("time.step").erase("time.max_step").erase("time.cfl");
    const Case setup(variant.set("time.follow", what));
    return std::min(setup.step_for(survey(setup.model, setup.initial)),
                    setup.step_for(survey(setup.model, own_.state)));
  }

  /// The step for all three grids. On the finest it has the case's CFL number, or the default one
  /// if that is less, so that too long a step is not blamed on the grid.
  [[nodiscard]] Trial for_grids() const {
    const Case& setup = own_.setup;
    Trial trial = whole(1, 0.25);
    if (setup.fixed_step || setup.cfl > setup.scheme->default_cfl) {
      Model finest = setup.model;
      finest.grid.cells *= 4;
      finest.grid.cells_y *= 4;
      for (const State* state : {&setup.initial, &own_.state}) {
        const Extremes extremes = survey(setup.model, *state);
        trial.longest_step =
            std::min(trial.longest_step,
                     setup.scheme->default_cfl * setup.scheme->step_limit(finest, extremes));
      }
    }
    // Cells that come near the Debye length must follow the electrons' sound, and wider ones not.
    if (const double step = default_step_on(4); step < trial.longest_step / 2) {
      trial.longest_step = step;
    }
    return trial;
  }

 private:
  /// Infinite if that grid is refused, which its own run will report.
  [[nodiscard]] double default_step_on(Index grid_factor) const {
    Settings variant = settings(whole(grid_factor, 1));
    try {
      const Case setup(variant.erase("time.step").erase("time.max_step").erase("time.cfl"));
      return setup.step_for(survey(setup.model, setup.initial));
    } catch (const InputError&) {
      return INFINITY;
    }
  }

  Settings problem_;
  const Run& own_;
  double budget_;
};

/// A line with no transverse field, flow or drive has no light to follow. Nor has one at λ = 0, or
/// in the electrostatic model.
bool holds_light(const Run& run) {
  const Model& model = run.setup.model;
  const auto excited = [&](const Unknown& unknown) {
    const auto is_in = [&](const State& state) {
      return std::ranges::any_of(state.unknowns()[unknown.index]->flattened(),
                                 [](double value) { return value != 0; });
    };
    return unknown.component != 0 && unknown.component != 'x' &&
           (is_in(run.setup.initial) || is_in(run.state));
  };
  return model.lambda > 0 && !model.electrostatic &&
         (model.grid.is_plane() || model.incident_Ey || model.incident_Ez ||
          std::ranges::any_of(Unknowns(model), excited));
}

void require_affordable(const Settings& problem, double cost, double budget) {
  if (!(cost <= budget)) {
    throw InputError(fmt::format(
        "{}: verifying this run would take about {:.2g} cell updates, and the budget is {:.2g}. "
        "Raise --budget, or verify fewer grid.cells or an earlier time.end",
        problem.origin(), cost, budget));
  }
}

struct PlannedPair {
  EarlyPair::Kind kind;
  Trial coarse;
  Trial fine;
};

Trial on_grid(Trial trial, Index factor) {
  trial.grid_factor = factor;
  return trial;
}

/// Each pair ends four times sooner than the last, so together they cost a third of a whole one.
std::vector<PlannedPair> early_pairs(const Trial& finest, double least_step, Trial for_grids) {
  constexpr double fewest_steps = 16;
  using Kind = EarlyPair::Kind;
  std::vector<PlannedPair> pairs;
  const double whole = finest.longest_step;
  for (double end = finest.end / 4; end >= fewest_steps * std::min(least_step, whole); end /= 4) {
    const double step = std::min(whole, end / fewest_steps);
    pairs.push_back({step < whole ? Kind::glimpse : Kind::step,
                     {1, 2 * finest.step_share, std::min(2 * whole, end / 2), end},
                     {1, finest.step_share, step, end}});
  }
  for (for_grids.end /= 4; for_grids.end >= for_grids.longest_step; for_grids.end /= 4) {
    pairs.push_back({Kind::grid, on_grid(for_grids, 2), on_grid(for_grids, 4)});
  }
  return pairs;
}

/// Runs them, and notes their cost and the first breakdown.
std::vector<Run> run_variants(const std::vector<Settings>& variants, Runner& runner,
                              Trials& trials) {
  std::vector<Run> runs;
  try {
    runs = runner.run(variants);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} (in a finer run, which the verdict needs)", error.what()));
  }
  for (const Run& run : runs) {
    const Case& setup = run.setup;
    trials.cost += static_cast<double>(run.tally.steps * setup.model.grid.cell_count());
    if (!run.finished() && trials.breakdown.empty()) {
      trials.breakdown = fmt::format(
          "a finer run, on {} cells with steps of at most {:.3g}, broke down: {}",
          cells_in_words(setup.model.grid), setup.max_step * setup.units.time, run.breakdown);
    }
  }
  return runs;
}

}  // namespace

double cost_of_trials(const Grid& grid, double steps) {
  // The steps take 1 + 2 + 4 runs' worth, the grids 8 + 16 or on a plane 16 + 64, and the early
  // pairs a third of 6 and of the grids'.
  return (grid.is_plane() ? 116 : 41) * static_cast<double>(grid.cell_count()) * steps;
}

double spare_budget(const Grid& grid, double budget) {
  // A plane's cell update takes several times as long as a line's, and more as it iterates.
  return budget / (grid.is_plane() ? 100 : 10);
}

std::vector<Settings::Entry> pinned_cell_sizes(const Case& setup) {
  const Grid& grid = setup.model.grid;
  std::vector<Settings::Entry> pinned;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    const std::string size = axis == 0 ? "h" : "hy";
    const auto uses_it = [&](const Settings::Entry& entry) {
      const auto is = [&](const char* key) { return boost::iequals(entry.first, key); };
      const Words names = words_of(entry.second, " \t+-*/^()<>=!?:,&|");
      return !is("time.step") && !is("time.max_step") && !is("case.summary") &&
             !is("initial.table") && std::ranges::count(names, size) > 0;
    };
    const Settings& settings = setup.settings;
    if (!settings.has("constants." + size) && std::ranges::any_of(settings.entries(), uses_it)) {
      pinned.emplace_back("constants." + size,
                          fmt::format("{}", grid.width(axis) * setup.units.length));
    }
  }
  return pinned;
}

Trials run_trials(const Settings& problem, double budget, Runner& runner) {
  const Case given(problem);
  const Grid& grid = given.model.grid;
  const auto cells = static_cast<double>(grid.cell_count());
  if (grid.cells < 2 || grid.cells_y == 1 || given.end_time == 0) {
    problem.reject(grid.cells < 2      ? "grid.cells"
                   : grid.cells_y == 1 ? "grid.cells_y"
                                       : "time.end",
                   "verifying takes at least two cells and one step");
  }
  // A cold plasma's first step says little of the rest, so a cheap run gives their number itself.
  if (cells * given.estimated_steps() > budget / 10) {
    require_affordable(problem, cost_of_trials(grid, given.estimated_steps()), budget);
  }
  Trials trials{.steps = {runner.run({problem}).front()}};
  const Run own = trials.own();
  trials.cost = cells * static_cast<double>(own.tally.steps);
  if (!own.finished()) {
    trials.breakdown = "the run broke down: " + own.breakdown;
    return trials;
  }

  // Halving a step that is far too long changes nothing, so one run takes a step that follows the
  // waves: at least the bulk's and the drive, and the faster ones if that is cheap.
  const TrialMaker maker(problem, own, budget);
  const Trial quarter = maker.whole(1, 0.25);
  const auto cost_at = [&](double step) { return 1.5 * cells * given.end_time / step; };
  const double least_step =
      std::min(quarter.longest_step, maker.step_following(holds_light(own) ? "light" : "plasma"));
  Trial finest = quarter;
  for (const double step :
       {least_step, maker.step_following("plasma"), maker.step_following("species")}) {
    if (cost_at(step) <= spare_budget(grid, budget)) {
      finest.longest_step = std::min(finest.longest_step, step);
    }
  }
  const Trial for_grids = maker.for_grids();
  finest.longest_step =
      std::min({finest.longest_step, maker.step_following("bulk"), for_grids.longest_step});
  const bool resolves = finest.longest_step < quarter.longest_step;
  if (resolves) {
    finest.longest_step = std::min(finest.longest_step, quarter.longest_step / 2);
  }
  if (finest.longest_step > least_step) {
    trials.step_out_of_reach = least_step;
  }
  const double steps = std::max(steps_of(own), given.end_time / for_grids.longest_step / 4);
  require_affordable(problem, std::max(cost_of_trials(grid, steps), cost_at(finest.longest_step)),
                     budget);

  // The runner computes a run that is asked for twice only once.
  std::vector<Trial> plan{maker.whole(1, 0.5), quarter, for_grids, on_grid(for_grids, 2),
                          on_grid(for_grids, 4)};
  const std::size_t first_pair = plan.size();
  const std::vector<PlannedPair> pairs = early_pairs(finest, least_step, for_grids);
  for (const PlannedPair& pair : pairs) {
    plan.insert(plan.end(), {pair.coarse, pair.fine});
  }
  if (resolves) {
    plan.push_back(finest);
  }
  std::vector<Run> runs = run_variants(
      mapped(plan, [&](const Trial& trial) { return maker.settings(trial); }), runner, trials);

  trials.steps.insert(trials.steps.end(), {runs[0], runs[1]});
  trials.grids = {runs[2], runs[3], runs[4]};
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    trials.early.push_back({pairs[i].kind, std::move(runs[first_pair + 2 * i]),
                            std::move(runs[first_pair + 2 * i + 1])});
  }
  if (for_grids.longest_step == quarter.longest_step) {
    trials.cost -= cells * static_cast<double>(trials.grids.front().tally.steps);
  }
  if (resolves) {
    trials.resolved = std::move(runs.back());
  }
  return trials;
}

}  // namespace apem::verification
