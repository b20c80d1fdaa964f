// The Gauss residual over time, and on a plane ∇·B, beside a control that must drift.
#include <fmt/format.h>

#include <algorithm>

#include "studies/methods.hpp"
#include "sweep/gauss_control.hpp"
#include "sweep/study_features.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// A divergence that a scheme should keep to round-off.
struct Constraint {
  /// Of its bound, and of its figure.
  const char* key;
  std::string name;
  double Invariants::* value;
  /// In the name of the control's check, and in the table's caption.
  std::string drift;
  std::string measured;
  std::string caption;
};

void judge_constraint(const Constraint& law, const Plan& plan, const Sweeps& sweeps,
                      StudyResult& result) {
  // The control must pass the limit on the schemes by this factor.
  constexpr double control_margin = 1e4;
  const Settings& study = sweeps.study;
  const bool is_gauss = law.value == &Invariants::gauss_residual;
  const auto residual = [&](const Run* run) { return worst_of(*run, law.value); };
  Table table{fmt::format("The largest {} of each run", law.measured), {"problem"}};
  for (const SchemeInfo* scheme : plan.schemes) {
    const std::vector<const Run*> runs = runs_of(sweeps.ladders, scheme);
    const double worst = largest(mapped(runs, residual));
    table.header.push_back(scheme->name);
    if (is_gauss) {
      check_breakdowns(scheme->name, runs, result);
      result.scores.push_back(
          {scheme->name, Aspect::gauss, "residual " + shown(worst, 2), law.key});
    }
    result.checks.push_back(
        expected(study, law.key, scheme->name + ": largest " + law.name, worst, law.key));
  }
  table.header.emplace_back("control");
  std::vector<const Run*> controls = runs_of(sweeps.ladders, &find_scheme(gauss_control));
  std::erase_if(controls, [&](const Run* run) { return !is_gauss && !has_divergence(*run); });
  result.checks.push_back(at_least(
      "control: least " + law.drift, smallest(mapped(controls, residual)),
      control_margin * sizes(study, std::string("expect.") + law.key).back(),
      "The measurement must see a scheme that breaks the law, far above the limit on the others.",
      law.key));
  Figure figure{law.key, law.caption};
  for (const Problem& problem : plan.problems) {
    Panel panel{problem.name, {"t"}, {law.name + ", max norm", true}};
    Words row{problem.name};
    for (const Ladder& ladder : sweeps.ladders) {
      if (const bool control = ladder.scheme->name == gauss_control;
          ladder.problem == problem.name) {
        panel.series.push_back(over_time(*ladder.runs[0], law.value,
                                         control ? "control" : ladder.scheme->name,
                                         control ? Style::dashed : Style::line));
        row.push_back(shown(residual(ladder.runs[0])));
      }
    }
    row.resize(table.header.size(), "not run");
    table.rows.push_back(row);
    figure.panels.push_back(panel);
  }
  result.figures.push_back(figure);
  result.tables.push_back(table);
}

}  // namespace

StudyResult gauss_law(const Settings& study, Sweeps& sweeps) {
  allow_keys(study, std::string(case_keys) +
                        "sweep.lambda sweep.control expect.residual expect.divergence "
                        "expect.divergence_reason problem.*.*.*");
  static_cast<void>(sizes(study, "expect.residual"));  // A mistake is found before the runs.
  const std::vector<double> lambdas = sizes(study, "sweep.lambda", true);
  const std::vector<double> controlled = sizes(study, "sweep.control");
  if (!std::ranges::all_of(controlled,
                           [&](double c) { return std::ranges::count(lambdas, c) > 0; })) {
    study.reject("sweep.control", "each value must be one of sweep.lambda");
  }
  require_features(study, "study.method", "the method gauss-law", find_scheme(gauss_control).takes);
  const bool plane = std::ranges::count(study_features(study), Feature::plane) > 0;
  const Plan plan{.problems = study_problems(study, lambdas),
                  .schemes = study_schemes(study),
                  .samples = history_samples};
  sweeps.run(plan);
  sweeps.run({.problems = study_problems(study, controlled),
              .schemes = {&find_scheme(gauss_control)},
              .samples = history_samples});

  StudyResult result;
  judge_constraint(
      {"residual", "Gauss residual", &Invariants::gauss_residual, "drift", "residual",
       fmt::format("The residual of λ² {} = background + Σ Z n over time. The control is the "
                   "classical scheme with Ampère's law fed the cell-averaged current in place of "
                   "the mass flux.",
                   plane ? "∇·E" : "∂x Ex")},
      plan, sweeps, result);
  if (judges_divergence(study, runs_of(sweeps.ladders))) {
    judge_constraint({"divergence", "∇·B", &Invariants::divergence_of_B, "drift of ∇·B", "∇·B",
                      "∇·B over time. The control's Faraday law takes a wider difference of Ez "
                      "along x than along y."},
                     plan, sweeps, result);
  }
  return result;
}

}  // namespace apem::verification
