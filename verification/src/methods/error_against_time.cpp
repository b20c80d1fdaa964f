// Error against processor time, for each scheme at several λ.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "apem/solver/errors.hpp"
#include "measure/profile.hpp"
#include "methods/methods.hpp"
#include "methods/reference.hpp"
#include "methods/study_keys.hpp"

namespace apem::verification {
namespace {

using reports::StudyResult;

constexpr const char* figure_name = "error-against-time";

/// One scheme's runs at one λ, coarsest first. A breakdown's error is NaN.
struct Effort {
  std::string scheme;
  std::vector<double> errors{};
  std::vector<double> seconds{};
  std::vector<double> updates{};
};

/// Not through the runner, which would share the machine or remember an old time. A short run is
/// repeated, for the least of its times.
Run timed_run(const Settings& settings) {
  constexpr double short_run = 0.002;
  constexpr int most_tries = 3;
  Run run{Case(settings)};
  double least = std::numeric_limits<double>::infinity();
  for (int tries = 0; tries == 0 || (tries < most_tries && least < short_run); ++tries) {
    Simulation simulation(run.setup);
    try {
      simulation.run();
    } catch (const Breakdown& error) {
      run.breakdown = error.what();
    }
    run.state = simulation.state();
    run.tally = simulation.tally();
    least = std::min(least, run.tally.cpu_seconds);
  }
  run.tally.cpu_seconds = least;
  return run;
}

/// The largest relative L1 distance over the study's columns.
double worst_error(const Settings& study, const Run& run, const Run& reference) {
  double worst = 0;
  for (const std::string& column : study.words("sweep.columns")) {
    require_unknown(study, "sweep.columns", run.setup.model, column);
    const double error = relative_error(solution_of(run, column, Values::points),
                                        solution_of(reference, column, Values::points));
    worst = std::isnan(error) ? error : std::max(worst, error);
  }
  return worst;
}

Effort effort_of(const Settings& study, Settings settings, const std::string& scheme,
                 const Run& reference) {
  Effort effort{scheme};
  settings.set("scheme.name", scheme);
  for (const double cells : cell_counts(study, "sweep.cells", 2)) {
    settings.set("grid.cells", cells);
    if (effort.errors.size() >= 2 &&
        cells * Case(settings).estimated_steps() > study.number("sweep.max_updates")) {
      break;
    }
    const Run run = timed_run(settings);
    effort.errors.push_back(worst_error(study, run, reference));
    effort.seconds.push_back(run.tally.cpu_seconds);
    effort.updates.push_back(cells * static_cast<double>(run.tally.steps));
  }
  return effort;
}

/// The cost of reaching an error, along the straight line on log axes through the two runs nearest
/// it.
double cost_of(double error, const Effort& effort, const std::vector<double>& costs) {
  std::size_t i = 1;
  while (i + 1 < costs.size() && effort.errors[i] > error) {
    ++i;
  }
  const double part =
      std::log(error / effort.errors[i - 1]) / std::log(effort.errors[i] / effort.errors[i - 1]);
  return costs[i - 1] * std::pow(costs[i] / costs[i - 1], part);
}

const Effort& contestant(const Settings& study, const std::string& key,
                         const std::vector<Effort>& efforts) {
  const auto found = std::ranges::find(efforts, study.text(key), &Effort::scheme);
  if (found == efforts.end()) {
    study.reject(key, "it is not one of study.schemes");
  }
  return *found;
}

/// Adds a row on the two schemes' costs at the least error that both reach. Returns the ratio of
/// their cell updates.
double add_contest(const Settings& study, double lambda, const std::vector<Effort>& efforts,
                   reports::Table& table) {
  const Effort& first = contestant(study, "contest.first", efforts);
  const Effort& second = contestant(study, "contest.second", efforts);
  const double error = std::max(first.errors.back(), second.errors.back());
  const double updates =
      cost_of(error, first, first.updates) / cost_of(error, second, second.updates);
  const double seconds =
      cost_of(error, first, first.seconds) / cost_of(error, second, second.seconds);
  const std::string& sooner = seconds < 1 ? first.scheme : second.scheme;
  table.rows.push_back({shown(lambda), shown(error), shown(updates), shown(seconds),
                        std::isnan(seconds) ? "–" : sooner});
  return updates;
}

/// `reference_error` is an estimate, from a run half as fine.
void add_panel(double lambda, const std::vector<Effort>& efforts, double reference_error,
               StudyResult& result) {
  reports::Panel panel{
      fmt::format("λ = {:g}", lambda), {"CPU time (s)", true}, {"worst relative L1 error", true}};
  double least_error = std::numeric_limits<double>::infinity();
  double least_fall = least_error;
  for (const Effort& effort : efforts) {
    panel.series.push_back({effort.scheme, effort.seconds, effort.errors,
                            reports::Style::line_and_points, effort.scheme});
    least_error = std::min(least_error, effort.errors.back());
    for (std::size_t i = 1; i < effort.errors.size(); ++i) {
      const double fall = effort.errors[i - 1] / effort.errors[i];
      least_fall = std::isnan(fall) ? fall : std::min(least_fall, fall);
    }
  }
  result.checks.push_back(reports::at_least(
      panel.title + ": least factor by which a finer grid cuts an error", least_fall, 1,
      "Every run must finish, and more work must buy accuracy.", figure_name));
  result.checks.push_back(reports::at_most(
      panel.title + ": the reference's error over the least error drawn",
      reference_error / least_error, 1.0 / 3,
      "Then it moves no point by more than a small part of a decade.", figure_name));
  result.figures[0].panels.push_back(panel);
}

}  // namespace

StudyResult error_against_time(const Settings& study, Runner& runner) {
  study.allow_only({"study.*", "case.*", "reference.*.*", "sweep.lambda", "sweep.cells",
                    "sweep.columns", "sweep.max_updates", "contest.first", "contest.second",
                    "contest.ratio_at_largest_lambda", "contest.ratio_at_smallest_lambda"});
  std::vector<double> lambdas = sweep_of(study, "sweep.lambda", 2);
  std::ranges::reverse(lambdas);
  std::vector<Settings> fine_cases;
  for (const double lambda : lambdas) {
    Settings fine = study_case(study).set("model.lambda", lambda);
    fine_cases.push_back(apply_section(study, "reference", fine));
    fine_cases.push_back(fine.set("grid.cells", std::floor(fine.number("grid.cells") / 2)));
  }
  const std::vector<Run> references = runner.run(fine_cases);

  const std::string pair = study.text("contest.first") + " over " + study.text("contest.second");
  StudyResult result;
  result.figures.push_back(
      {figure_name,
       "Error against CPU time as the grid is refined. Lower and further left is better."});
  reports::Table table{"The cost of " + pair + ", at the least error that both reach",
                       {"λ", "error", "ratio of cell updates", "ratio of CPU time", "sooner here"}};
  std::vector<double> ratios;
  for (std::size_t i = 0; i < lambdas.size(); ++i) {
    const Run& reference = references[2 * i];
    std::vector<Effort> efforts;
    for (const SchemeInfo* scheme : study_schemes(study)) {
      efforts.push_back(effort_of(study, study_case(study).set("model.lambda", lambdas[i]),
                                  scheme->name, reference));
    }
    add_panel(lambdas[i], efforts,
              worst_error(study, references[2 * i + 1], reference) /
                  (std::exp2(reference.setup.scheme->order) - 1),
              result);
    ratios.push_back(add_contest(study, lambdas[i], efforts, table));
  }
  result.tables.push_back(table);
  result.checks.push_back(reports::at_most(
      fmt::format("λ = {:g}: cell updates of {} for one error", lambdas.front(), pair),
      ratios.front(), study.number("contest.ratio_at_largest_lambda"),
      "Where the flow sets both steps, the cheaper step wins.", figure_name));
  result.checks.push_back(reports::at_least(
      fmt::format("λ = {:g}: cell updates of {} for one error", lambdas.back(), pair),
      ratios.back(), study.number("contest.ratio_at_smallest_lambda"),
      "Where light sets one step and the flow the other, the longer step wins.", figure_name));
  result.notes.push_back(
      fmt::format("The error is the worst of {}, against {} on {} cells. Past its second grid, a "
                  "curve stops before a run of more than {:g} cell "
                  "updates. Times are this machine's and vary with its load; the checks rest on "
                  "errors and counts.",
                  study.text("sweep.columns"), references[0].setup.scheme->name,
                  references[0].setup.model.grid.cells, study.number("sweep.max_updates")));
  return result;
}

}  // namespace apem::verification
