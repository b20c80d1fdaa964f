// Gauss's law, ∇·B, mass, energy and mirror symmetry over time.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runner/invariants.hpp"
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

constexpr Law solenoidal_law{"divergence", "∇·B", &Invariants::divergence_of_B, Style::points};

void judge_invariants(const Settings& study, const Ladder& ladder, const std::vector<Law>& judged,
                      StudyResult& result) {
  const Run& run = *ladder.runs[0];
  const bool symmetric = is_symmetric(run.setup);
  std::vector<Panel>& panels = result.figures.back().panels;
  Words row{ladder.name(), std::to_string(run.tally.steps)};
  for (const Law& law : judged) {
    if (law.value == &Invariants::asymmetry && !symmetric) {
      row.emplace_back("not symmetric");
      continue;
    }
    if (law.value == solenoidal_law.value && !has_divergence(run)) {
      row.emplace_back("none");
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

/// What only a run with an energy equation is held to.
void judge_heat(const Settings& study, const Ladder& ladder, StudyResult& result) {
  const Run& run = *ladder.runs[0];
  if (!has(run.setup.model, Feature::energy)) {
    return;
  }
  const double least = run.finished() ? run.history.back().min_pressure : not_measured;
  const double first = run.history.front().min_pressure;
  result.checks.push_back(at_least(ladder.name() + ": least pressure (scaled)", least,
                                   first > 0 ? std::numeric_limits<double>::min() : 0,
                                   "A pressure that starts positive stays so, at every step."));
  if (!keeps_total_energy(run.setup.model)) {
    return;
  }
  if (study.has("expect.entropy")) {
    result.checks.push_back(expected(study, "entropy",
                                     ladder.name() + ": share lost of the least p/nᵞ",
                                     worst_of(run, &Invariants::entropy_loss), ladder.problem));
  }
  if (study.has("expect.total_energy")) {
    result.checks.push_back(expected(study, "total_energy",
                                     ladder.name() + ": change of the total energy",
                                     energy_change(run), ladder.problem));
  }
}

}  // namespace

StudyResult invariants(const Settings& study, Sweeps& sweeps) {
  allow_keys(
      study,
      std::string(case_keys) +
          "expect.gauss expect.mass expect.asymmetry expect.asymmetry_reason expect.divergence "
          "expect.energy expect.energy_reason "
          "expect.total_energy expect.total_energy_reason expect.entropy expect.entropy_reason");
  const Plan plan{
      .problems = study_cases(study), .schemes = study_schemes(study), .samples = history_samples};
  StudyResult result;
  result.notes = {
      "Mass and energy are counted net of what the boundaries and drives bring. Numerical "
      "viscosity and shocks take energy from a barotropic fluid, so the check is that none is "
      "made."};
  const std::vector<Ladder> ladders = sweeps.run(plan);
  std::vector<Law> judged(laws.begin(), laws.end());
  if (judges_divergence(study, runs_of(ladders))) {
    judged.push_back(solenoidal_law);
  }
  Words header{"run", "steps"};
  std::ranges::transform(judged, std::back_inserter(header), &Law::name);
  header.insert(header.end(), {"energy gain", "energy gain at the end"});
  result.tables = {{"The worst of each invariant over the run", header}};
  for (const Ladder& ladder : ladders) {
    const std::string& name = ladder.problem;
    if (const Case& setup = ladder.runs[0]->setup; ladder.scheme == plan.schemes[0]) {
      const Axis time{setup.units.si ? "t (s)" : "t"};
      result.figures.push_back(
          {name,
           fmt::format("{} on {} cells. An invariant that holds to the last bit has no curve. "
                       "The gain is over the largest |energy| of the run, so an isothermal fluid "
                       "whose energy starts at 0 may reach −1.",
                       name, cells_in_words(setup.model.grid)),
           {{name, time, {"departure", true}}, {name, time, {"relative energy gain"}}}});
    }
    judge_invariants(study, ladder, judged, result);
    judge_heat(study, ladder, result);
  }
  const auto is_kept = [](const Run* run) { return keeps_total_energy(run->setup.model); };
  for (const char* key : {"expect.total_energy", "expect.entropy"}) {
    if (study.has(key) && std::ranges::none_of(runs_of(sweeps.ladders), is_kept)) {
      study.reject(key, "needs a closed case with no drive, in which every species has a pressure");
    }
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
