// Gauss's law, mass, energy and mirror symmetry over time.
#include <fmt/format.h>

#include <array>

#include "studies/methods.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// An invariant that a scheme should keep to round-off.
struct Law {
  const char* key;
  const char* name;
  double Invariants::* value;
  Style style;
};

constexpr std::array<Law, 3> laws{
    {{"gauss", "Gauss residual", &Invariants::gauss_residual, Style::line},
     {"mass", "mass defect", &Invariants::mass_defect, Style::dashed},
     {"asymmetry", "asymmetry", &Invariants::asymmetry, Style::dotted}}};

void judge_invariants(const Settings& study, const Ladder& ladder, StudyResult& result) {
  const Run& run = *ladder.runs[0];
  // A case is symmetric if it starts so and no wave is sent in from one side.
  const bool symmetric = run.history.front().asymmetry < 1e-12 && !run.setup.model.incident_Ey;
  std::vector<Panel>& panels = result.figures.back().panels;
  Words row{ladder.name(), std::to_string(run.tally.steps)};
  for (const Law& law : laws) {
    if (law.value == &Invariants::asymmetry && !symmetric) {
      row.emplace_back("not symmetric");
      continue;
    }
    const double worst = worst_of(run, law.value);
    row.push_back(shown(worst));
    result.checks.push_back(
        expected(study, law.key, ladder.name() + ": " + law.name, worst, ladder.problem));
    if (worst != 0) {
      panels[0].series.push_back(
          over_time(run, law.value, ladder.scheme->name + ", " + law.name, law.style));
    }
  }
  const Invariant gain = energy_gain(run);
  panels[1].series.push_back(over_time(run, gain, ladder.scheme->name));
  result.checks.push_back(expected(study, "energy", ladder.name() + ": energy gained",
                                   worst_of(run, gain), ladder.problem));
  result.tables[0].rows.push_back(row_of(row, {worst_of(run, gain), gain(run.history.back())}));
}

}  // namespace

StudyResult invariants(const Settings& study, Sweeps& sweeps) {
  allow_keys(study,
             std::string(case_keys) +
                 "expect.gauss expect.mass expect.asymmetry expect.energy expect.energy_reason");
  const Plan plan{
      .problems = study_cases(study), .schemes = study_schemes(study), .samples = history_samples};
  StudyResult result;
  result.notes = {
      "Mass and energy are counted net of their fluxes through open boundaries. Numerical "
      "viscosity and shocks take energy away, so the check is that none is made."};
  result.tables = {{"The worst of each invariant over the run",
                    {"run", "steps", laws[0].name, laws[1].name, laws[2].name, "energy gain",
                     "energy gain at the end"}}};
  for (const Ladder& ladder : sweeps.run(plan)) {
    const std::string& name = ladder.problem;
    if (const Case& setup = ladder.runs[0]->setup; ladder.scheme == plan.schemes[0]) {
      const Axis time{setup.units.si ? "t (s)" : "t"};
      result.figures.push_back(
          {name,
           fmt::format("{} on {} cells. An invariant that holds to the last bit has no curve.",
                       name, setup.model.grid.cells),
           {{name, time, {"departure", true}}, {name, time, {"relative energy gain"}}}});
    }
    judge_invariants(study, ladder, result);
  }
  for (Figure& figure : result.figures) {
    std::erase_if(figure.panels, [](const Panel& panel) { return panel.series.empty(); });
  }
  for (const SchemeInfo* scheme : plan.schemes) {
    const std::vector<const Run*> runs = runs_of(sweeps.ladders, scheme);
    check_breakdowns(scheme->name, runs, result);
    const auto residual = [](const Run* run) {
      return worst_of(*run, &Invariants::gauss_residual);
    };
    result.scores.push_back(
        {scheme->name, Aspect::gauss, "residual " + shown(largest(mapped(runs, residual)), 2)});
  }
  return result;
}

}  // namespace apem::verification
