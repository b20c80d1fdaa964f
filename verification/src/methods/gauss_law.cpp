#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "measure/convergence.hpp"
#include "methods/gauss_control.hpp"
#include "methods/history.hpp"
#include "methods/judgement.hpp"
#include "methods/methods.hpp"
#include "methods/study_keys.hpp"

namespace apem::verification {
namespace {

constexpr const char* residual_figure = "residual";
/// The control must pass the limit on the schemes by this factor.
constexpr double control_margin = 1e4;

/// One case at one λ: a panel, and a row of the table.
struct Problem {
  std::string name;
  std::size_t first_run;
  std::size_t runs;
};

bool is_control(const Run& run) { return run.setup.scheme->name == gauss_control; }

std::vector<Problem> plan(const Settings& study, std::vector<Settings>& cases) {
  std::vector<double> lambdas = study.numbers("sweep.lambda");
  const std::vector<double> controlled = study.numbers("sweep.control");
  if (!std::ranges::all_of(controlled,
                           [&](double c) { return std::ranges::count(lambdas, c) > 0; })) {
    study.reject("sweep.control", "each value must be one of sweep.lambda");
  }
  std::vector<Problem> problems;
  for (const double lambda : lambdas) {
    for (auto [name, settings] : study_cases(study)) {
      const std::size_t first = cases.size();
      settings.set("model.lambda", lambda);
      for (const SchemeInfo* scheme : study_schemes(study)) {
        cases.push_back(settings.set("scheme.name", scheme->name));
      }
      if (std::ranges::count(controlled, lambda) > 0) {
        cases.push_back(settings.set("scheme.name", gauss_control));
      }
      problems.push_back({fmt::format("{}, λ = {}", name, lambda), first, cases.size() - first});
    }
  }
  return problems;
}

void report_problem(const std::string& name, std::span<const Run> runs,
                    reports::StudyResult& result) {
  reports::Panel panel{name, {"t"}, {"Gauss residual, max norm", true}};
  std::vector<std::string> row{name};
  for (const Run& run : runs) {
    const std::string& scheme = run.setup.scheme->name;
    panel.series.push_back(
        over_time(run, &Invariants::gauss_residual, is_control(run) ? "control" : scheme,
                  is_control(run) ? reports::Style::dashed : reports::Style::line));
    row.push_back(shown(worst_of(run, &Invariants::gauss_residual)));
    if (!run.finished()) {
      result.notes.push_back(fmt::format("{}, {}: {}", name, scheme, run.breakdown));
    }
  }
  row.resize(result.tables.front().header.size(), "not run");
  result.figures.front().panels.push_back(std::move(panel));
  result.tables.front().rows.push_back(std::move(row));
}

/// Over the runs that `chosen` picks, the least and the largest of their worst residuals.
std::pair<double, double> residuals(const std::vector<Run>& runs,
                                    const std::function<bool(const Run&)>& chosen) {
  std::vector<double> found;
  for (const Run& run : runs) {
    if (chosen(run)) {
      found.push_back(worst_of(run, &Invariants::gauss_residual));
    }
  }
  if (found.empty() || std::ranges::any_of(found, [](double v) { return std::isnan(v); })) {
    return {not_measured, not_measured};
  }
  return {std::ranges::min(found), std::ranges::max(found)};
}

void check_runs(const Settings& study, const std::vector<Run>& runs, reports::StudyResult& result) {
  const double limit = study.number("expect.residual");
  const std::string reason = study.text("expect.reason", "");
  for (const SchemeInfo* scheme : study_schemes(study)) {
    const auto by_scheme = [&](const Run& run) { return run.setup.scheme == scheme; };
    result.checks.push_back(reports::at_most(scheme->name + ": largest Gauss residual",
                                             residuals(runs, by_scheme).second, limit, reason,
                                             residual_figure));
  }
  const double drift = residuals(runs, is_control).first;
  result.checks.push_back(reports::at_least(
      "control: least drift", drift, control_margin * limit,
      "The measurement must see a scheme that breaks the law, far above the limit on the others.",
      residual_figure));

  const auto fewest =
      std::ranges::min_element(runs, {}, [](const Run& r) { return r.tally.steps; });
  const std::map<std::string, double> measures{
      {"residual", residuals(runs, std::not_fn(is_control)).second},
      {"control", drift},
      {"steps", static_cast<double>(fewest->tally.steps)}};
  const auto measurer = [&](const std::string& key, const Words& /*words*/) {
    return measures.at(study.choice(key, {"residual", "control", "steps"}));
  };
  judge(study, measurer, result);
}

}  // namespace

reports::StudyResult gauss_law(const Settings& study, Runner& runner) {
  study.allow_only(with_judgement_keys({"study.*", "case.name", "case.*.*", "sweep.lambda",
                                        "sweep.control", "expect.residual", "expect.reason"}));
  if (study.number("expect.residual") <= 0) {
    study.reject("expect.residual", "must be positive");
  }
  std::vector<Settings> cases;
  const std::vector<Problem> problems = plan(study, cases);
  const std::vector<Run> runs = runner.run(cases, history_samples);

  reports::StudyResult result;
  result.figures.push_back(
      {residual_figure,
       "The residual of λ² ∂x Ex = background + Σ Z n over time. The control is the classical "
       "scheme with Ampère's law fed the cell-averaged current in place of the mass flux."});
  reports::Table& table =
      result.tables.emplace_back(reports::Table{"The largest residual of each run", {"problem"}});
  std::ranges::transform(study_schemes(study), std::back_inserter(table.header), &SchemeInfo::name);
  table.header.emplace_back("control");
  for (const Problem& problem : problems) {
    report_problem(problem.name, std::span(runs).subspan(problem.first_run, problem.runs), result);
  }
  check_runs(study, runs, result);
  return result;
}

}  // namespace apem::verification
