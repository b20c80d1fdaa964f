// Errors and orders as the grid, or the time step on one grid, is refined.
#include <fmt/format.h>

#include <algorithm>

#include "expect/error_report.hpp"
#include "studies/methods.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// The first column of each problem that has a solution, on the coarsest grid.
Figure coarsest_profiles(const std::vector<Ladder>& ladders) {
  Figure figure{"profiles", "Each scheme at the coarsest level, and the reference."};
  for (const Ladder& ladder : ladders) {
    const Run& run = *ladder.runs.front();
    const Unknown unknown = *Unknowns(run.setup.model).find(ladder.curves.front().column);
    const Profile profile = solution_of(run, unknown, *ladder.reference);
    if (figure.panels.empty() || figure.panels.back().title != ladder.problem) {
      const Profile truth = ladder.reference->profile(unknown);
      figure.panels.push_back(
          {ladder.problem,
           {run.setup.units.si ? "x (m)" : "x", false, profile.x.front(), profile.x.back()},
           {(ladder.reference->waves.empty() ? "" : "change of ") + unknown.label(run.setup.units)},
           {{"reference", truth.x, truth.values, Style::line, "reference"}}});
    }
    figure.panels.back().series.push_back(
        {ladder.scheme->name, profile.x, profile.values, Style::dashed, ladder.scheme->name});
  }
  return figure;
}

Score order_score(const Sweeps& sweeps, const std::string& scheme) {
  std::vector<double> orders;
  for (const ErrorCurve& curve : sweeps.curves) {
    if (curve.solver == scheme && !curve.convergence.exact) {
      orders.push_back(curve.errors().finest_order());
    }
  }
  return {scheme, Aspect::order,
          fmt::format("{} to {}", shown(smallest(orders)), shown(largest(orders))), error_figure};
}

StudyResult refinement(const Settings& study, Sweeps& sweeps, bool in_time) {
  allow_keys(study, refinement_keys() + expectation_keys +
                        (in_time ? "sweep.steps " : "sweep.cells ") +
                        "sweep.lambda problem.*.reference problem.*.columns problem.*.frequency "
                        "problem.*.amplitude problem.*.points problem.*.*.* figure.caption "
                        "figure.paper figure.slopes figure.quick figure.full");
  Plan plan{study_problems(study, study.has("sweep.lambda") ? sizes(study, "sweep.lambda", true)
                                                            : std::vector<double>{}),
            study_schemes(study), in_time ? "time.step" : "grid.cells",
            in_time ? sweep_of(study, "sweep.steps", 2) : cell_counts(study, "sweep.cells", 2)};
  ErrorLayout layout{in_time ? "time step δ" : "Δx", in_time ? "δ = {:g}" : "{:.0f} cells",
                     "Errors under refinement."};
  if (in_time) {
    std::ranges::reverse(plan.levels);
  }
  for (const SchemeInfo* scheme : plan.schemes) {
    read_expectation(study, scheme);  // A mistake is found before the runs.
    if (std::ranges::count(layout.slopes, scheme->order) == 0) {
      layout.slopes.push_back(scheme->order);
    }
  }
  layout.slopes = study.has("figure.slopes") ? study.numbers("figure.slopes") : layout.slopes;
  const std::vector<Ladder> ladders = sweeps.refine(plan);
  if (ladders.front().runs.front()->setup.units.si) {
    layout.spacing += in_time ? " (s)" : " (m)";
  }

  StudyResult result;
  for (const Ladder& ladder : ladders) {
    const std::string note = "The reference is " + ladder.reference->description + ".";
    if (result.notes.empty() || !result.notes.back().ends_with(note)) {
      result.notes.push_back(joined({ladder.reference->solved ? ladder.problem : "", note}, ": "));
    }
  }
  for (const Ladder& ladder : ladders) {
    check_breakdowns(ladder.name(), ladder.runs, result);
    for (const ErrorCurve& curve : ladder.curves) {
      check_errors(curve, read_expectation(study, ladder.scheme), result);
    }
  }
  report_errors(sweeps.curves, layout, result);
  if (!result.figures.empty()) {
    describe_figure(study, "figure", result.figures.front());
  }
  if (std::ranges::all_of(ladders, [](const Ladder& ladder) { return ladder.reference->solved; })) {
    result.figures.push_back(coarsest_profiles(ladders));
  }
  check_any_change(sweeps.curves, result);
  warn_if_unchecked(study, result);
  result.scores =
      mapped(plan.schemes, [&](const SchemeInfo* s) { return order_score(sweeps, s->name); });
  return result;
}

}  // namespace

StudyResult grid_refinement(const Settings& study, Sweeps& sweeps) {
  return refinement(study, sweeps, false);
}

StudyResult step_refinement(const Settings& study, Sweeps& sweeps) {
  return refinement(study, sweeps, true);
}

}  // namespace apem::verification
