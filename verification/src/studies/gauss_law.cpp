// The Gauss residual over time, beside a control that must drift.
#include <fmt/format.h>

#include <algorithm>

#include "studies/methods.hpp"
#include "sweep/gauss_control.hpp"
#include "sweep/study_features.hpp"

namespace apem::verification {

using namespace reports;

StudyResult gauss_law(const Settings& study, Sweeps& sweeps) {
  constexpr const char* figure = "residual";
  // The control must pass the limit on the schemes by this factor.
  constexpr double control_margin = 1e4;
  allow_keys(study, std::string(case_keys) + "sweep.lambda sweep.control expect.residual");
  const double limit = sizes(study, "expect.residual").back();
  const std::vector<double> lambdas = sizes(study, "sweep.lambda", true);
  const std::vector<double> controlled = sizes(study, "sweep.control");
  if (!std::ranges::all_of(controlled,
                           [&](double c) { return std::ranges::count(lambdas, c) > 0; })) {
    study.reject("sweep.control", "each value must be one of sweep.lambda");
  }
  require_features(study, "study.method", "the method gauss-law", find_scheme(gauss_control).takes);
  const Plan plan{.problems = study_problems(study, lambdas),
                  .schemes = study_schemes(study),
                  .samples = history_samples};
  const std::vector<Ladder> ladders = sweeps.run(plan);
  const std::vector<Ladder> controls = sweeps.run({.problems = study_problems(study, controlled),
                                                   .schemes = {&find_scheme(gauss_control)},
                                                   .samples = history_samples});
  const auto residual = [](const Run* run) { return worst_of(*run, &Invariants::gauss_residual); };

  StudyResult result;
  result.figures = {
      {figure,
       "The residual of λ² ∂x Ex = background + Σ Z n over time. The control is the classical "
       "scheme with Ampère's law fed the cell-averaged current in place of the mass flux."}};
  Table table{"The largest residual of each run", {"problem"}};
  for (const SchemeInfo* scheme : plan.schemes) {
    const std::vector<const Run*> runs = runs_of(ladders, scheme);
    const double worst = largest(mapped(runs, residual));
    table.header.push_back(scheme->name);
    check_breakdowns(scheme->name, runs, result);
    result.checks.push_back(
        expected(study, "residual", scheme->name + ": largest Gauss residual", worst, figure));
    result.scores.push_back({scheme->name, Aspect::gauss, "residual " + shown(worst, 2), figure});
  }
  table.header.emplace_back("control");
  result.checks.push_back(at_least(
      "control: least drift", smallest(mapped(runs_of(controls), residual)), control_margin * limit,
      "The measurement must see a scheme that breaks the law, far above the limit on the others.",
      figure));
  for (const Problem& problem : plan.problems) {
    Panel panel{problem.name, {"t"}, {"Gauss residual, max norm", true}};
    Words row{problem.name};
    for (const Ladder& ladder : sweeps.ladders) {
      if (const bool control = ladder.scheme->name == gauss_control;
          ladder.problem == problem.name) {
        panel.series.push_back(over_time(*ladder.runs[0], &Invariants::gauss_residual,
                                         control ? "control" : ladder.scheme->name,
                                         control ? Style::dashed : Style::line));
        row.push_back(shown(residual(ladder.runs[0])));
      }
    }
    row.resize(table.header.size(), "not run");
    table.rows.push_back(row);
    result.figures[0].panels.push_back(panel);
  }
  result.tables = {table};
  return result;
}

}  // namespace apem::verification
