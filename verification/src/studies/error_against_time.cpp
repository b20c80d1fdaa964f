// Error against processor time, for each scheme at several λ.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expect/error_report.hpp"
#include "runner/simulate.hpp"
#include "studies/methods.hpp"

namespace apem::verification {
namespace {

using namespace reports;

constexpr const char* effort_figure = "error-against-time";

std::vector<double> worst_errors(const Ladder& ladder) {
  return worst_curve(ladder.curves).errors().values;
}

/// Along the straight line, on log axes, through the two runs nearest that error.
double cost_of(double error, const Ladder& ladder, double (*cost)(const Run&)) {
  const std::vector<double> errors = worst_errors(ladder);
  const std::vector<double> costs = ladder.each(cost);
  std::size_t i = 1;
  while (i + 1 < costs.size() && errors[i] > error) {
    ++i;
  }
  const double part = std::log(error / errors[i - 1]) / std::log(errors[i] / errors[i - 1]);
  return costs[i - 1] * std::pow(costs[i] / costs[i - 1], part);
}

/// Adds a row on the two schemes' costs at the least error that both reach. Returns the ratio of
/// their cell updates.
double add_contest(const Settings& study, std::span<const Ladder> ladders, Table& table) {
  const auto contestant = [&](const char* key) -> const Ladder& {
    const auto found = std::ranges::find(ladders, study_schemes(study, key)[0], &Ladder::scheme);
    if (found == ladders.end()) {
      study.reject(key, "it is not one of study.schemes");
    }
    return *found;
  };
  const Ladder& first = contestant("contest.first");
  const Ladder& second = contestant("contest.second");
  const double error = largest({worst_errors(first).back(), worst_errors(second).back()});
  const auto ratio = [&](auto cost) {
    return cost_of(error, first, cost) / cost_of(error, second, cost);
  };
  table.rows.push_back(row_of({first.problem}, {error, ratio(updates_of), ratio(seconds_of)}));
  return ratio(updates_of);
}

void add_panel(const Settings& study, std::span<const Ladder> ladders, StudyResult& result) {
  Panel panel{ladders[0].problem, {"CPU time (s)", true}, {"worst relative L1 error", true}};
  std::vector<double> shares;
  for (const Ladder& ladder : ladders) {
    const ErrorCurve worst = worst_curve(ladder.curves);
    const std::vector<double>& errors = worst.errors().values;
    panel.series.push_back({ladder.scheme->name, ladder.each(seconds_of), errors,
                            Style::line_and_points, ladder.scheme->name});
    shares.push_back(worst.convergence.reference_error / smallest(errors));
    result.checks.push_back(
        at_least(ladder.name() + ": least order between neighbouring grids",
                 smallest(worst.errors().orders), study.number("expect.min_order", 0),
                 "Every run must finish, and more work must buy accuracy.", effort_figure));
    result.scores.push_back({ladder.scheme->name, Aspect::cost,
                             fmt::format("error {} in {} s at {}", shown(errors.back(), 2),
                                         shown(seconds_of(*ladder.runs.back()), 2), ladder.problem),
                             effort_figure});
  }
  result.checks.push_back(
      at_most(panel.title + ": the reference's error over the least error drawn", largest(shares),
              tolerable_reference, "Then it moves no point by more than a small part of a decade.",
              effort_figure));
  result.figures[0].panels.push_back(panel);
}

}  // namespace

StudyResult error_against_time(const Settings& study, Sweeps& sweeps) {
  allow_keys(study,
             refinement_keys() +
                 "sweep.lambda sweep.cells sweep.most_updates expect.min_order contest.first "
                 "contest.second contest.ratio_at_largest_lambda contest.ratio_at_smallest_lambda");
  std::vector<double> lambdas = sweep_of(study, "sweep.lambda", 2);
  std::ranges::reverse(lambdas);
  const Plan plan{study_problems(study, lambdas),
                  study_schemes(study),
                  "grid.cells",
                  cell_counts(study, "sweep.cells", 2),
                  study.number("sweep.most_updates"),
                  2,
                  0,
                  [](const Case& setup) { return timed_run(setup); }};
  const std::vector<Ladder> ladders = sweeps.refine(plan);
  const std::string pair = study.text("contest.first") + " over " + study.text("contest.second");
  StudyResult result;
  result.figures = {
      {effort_figure,
       "Error against CPU time as the grid is refined. Lower and further left is better."}};
  Table table{"The cost of " + pair + ", at the least error that both reach",
              {"problem", "error", "ratio of cell updates", "ratio of CPU time"}};
  std::vector<double> ratios;
  for (std::size_t first = 0; first < ladders.size(); first += plan.schemes.size()) {
    result.scores.clear();  // Those of the least λ stay.
    add_panel(study, std::span(ladders).subspan(first, plan.schemes.size()), result);
    ratios.push_back(
        add_contest(study, std::span(ladders).subspan(first, plan.schemes.size()), table));
  }
  result.tables = {
      table,
      errors_table(mapped(ladders, [](auto& l) { return worst_curve(l.curves); }), "{:.0f} cells")};
  const auto named = [&](double lambda) {
    return fmt::format("λ = {:g}: cell updates of {} for one error", lambda, pair);
  };
  result.checks.push_back(at_most(
      named(lambdas.front()), ratios.front(), study.number("contest.ratio_at_largest_lambda"),
      "Where the flow sets both steps, the cheaper step wins.", effort_figure));
  result.checks.push_back(at_least(
      named(lambdas.back()), ratios.back(), study.number("contest.ratio_at_smallest_lambda"),
      "Where light sets one step and the flow the other, the longer step wins.", effort_figure));
  result.notes.push_back(
      fmt::format("The error is the worst of {}. Past its second grid, a curve stops before a run "
                  "of more than {:g} cell updates. Times are this machine's and vary with its "
                  "load; the checks rest on errors and counts.",
                  joined(mapped(ladders[0].curves, &ErrorCurve::column)), *plan.most_updates));
  for (std::size_t first = 0; first < ladders.size(); first += plan.schemes.size()) {
    result.notes.push_back(fmt::format("{}: the reference is {}.", ladders[first].problem,
                                       ladders[first].reference->description));
  }
  return result;
}

}  // namespace apem::verification
