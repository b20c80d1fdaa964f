#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "methods/history.hpp"
#include "methods/methods.hpp"
#include "methods/study_keys.hpp"

namespace apem::verification {
namespace {

/// An invariant that a scheme should keep to round-off.
struct Law {
  const char* key;
  const char* name;
  double Invariants::* value;
  reports::Style style;
};

constexpr std::array<Law, 3> laws{
    {{"expect.gauss", "Gauss residual", &Invariants::gauss_residual, reports::Style::line},
     {"expect.mass", "mass defect", &Invariants::mass_defect, reports::Style::dashed},
     {"expect.asymmetry", "asymmetry", &Invariants::asymmetry, reports::Style::dotted}}};

/// A case is symmetric if it starts so and no wave is sent in from one side.
bool applies(const Law& law, const Run& run) {
  constexpr double symmetric = 1e-12;
  return law.value != &Invariants::asymmetry ||
         (run.history.front().asymmetry < symmetric && !run.setup.model.incident_Ey);
}

/// The energy made, net of what came in, over the most that the run held or let through.
Quantity energy_gain(const Run& run) {
  double scale = 0;
  for (const Invariants& sample : run.history) {
    scale = std::max({scale, std::abs(sample.energy), std::abs(sample.energy_entered)});
  }
  return [scale, start = run.history.front().energy](const Invariants& sample) {
    return (sample.energy - start - sample.energy_entered) / (scale > 0 ? scale : 1);
  };
}

void plot_run(const Run& run, reports::Figure& figure) {
  const std::string& scheme = run.setup.scheme->name;
  for (const Law& law : laws) {
    if (applies(law, run) && worst_of(run, law.value) != 0) {
      figure.panels[0].series.push_back(
          over_time(run, law.value, fmt::format("{}, {}", scheme, law.name), law.style));
    }
  }
  figure.panels[1].series.push_back(over_time(run, energy_gain(run), scheme));
}

void judge_run(const Settings& study, const std::string& name, const Run& run,
               reports::StudyResult& result) {
  const std::string label = fmt::format("{}, {}", name, run.setup.scheme->name);
  std::vector<std::string> row{label, std::to_string(run.tally.steps)};
  for (const Law& law : laws) {
    const double worst = worst_of(run, law.value);
    row.push_back(applies(law, run) ? shown(worst) : "not symmetric");
    if (applies(law, run)) {
      result.checks.push_back(reports::at_most(fmt::format("{}: {}", label, law.name), worst,
                                               study.number(law.key),
                                               study.text("expect.reason", ""), name));
    }
  }
  result.checks.push_back(reports::at_most(
      label + ": energy gained", worst_of(run, energy_gain(run)), study.number("expect.energy"),
      study.text("expect.energy_reason", ""), name));
  row.push_back(shown(result.checks.back().measured));
  row.push_back(shown(energy_gain(run)(run.history.back())));
  result.tables.front().rows.push_back(std::move(row));
  if (!run.finished()) {
    result.notes.push_back(fmt::format("{}: {}", label, run.breakdown));
  }
}

reports::Figure empty_figure(const std::string& name, const Case& setup) {
  const reports::Axis time{setup.units.si ? "t (s)" : "t"};
  return {name,
          fmt::format("{} on {} cells. An invariant that holds to the last bit has no curve.", name,
                      setup.model.grid.cells),
          {{name, time, {"departure", true}}, {name, time, {"relative energy gain"}}}};
}

}  // namespace

reports::StudyResult invariants(const Settings& study, Runner& runner) {
  study.allow_only({"study.*", "case.name", "case.*.*", "expect.gauss", "expect.mass",
                    "expect.asymmetry", "expect.reason", "expect.energy", "expect.energy_reason"});
  for (const char* key : {laws[0].key, laws[1].key, laws[2].key, "expect.energy"}) {
    if (study.number(key) < 0) {
      study.reject(key, "must not be negative");
    }
  }
  std::vector<NamedCase> named = study_cases(study);
  const std::vector<const SchemeInfo*> chosen = study_schemes(study);
  std::vector<Settings> cases;
  for (NamedCase& each : named) {
    for (const SchemeInfo* scheme : chosen) {
      cases.push_back(each.settings.set("scheme.name", scheme->name));
    }
  }
  const std::vector<Run> runs = runner.run(cases, history_samples);

  reports::StudyResult result;
  result.notes.emplace_back(
      "Mass and energy are counted net of their fluxes through open boundaries. Numerical "
      "viscosity and shocks take energy away, so the check is that none is made.");
  result.tables.push_back({"The worst of each invariant over the run",
                           {"run", "steps", laws[0].name, laws[1].name, laws[2].name, "energy gain",
                            "energy gain at the end"}});
  auto run = runs.begin();
  for (const NamedCase& each : named) {
    reports::Figure figure = empty_figure(each.name, run->setup);
    for (std::size_t i = 0; i < chosen.size(); ++i, ++run) {
      plot_run(*run, figure);
      judge_run(study, each.name, *run, result);
    }
    std::erase_if(figure.panels, [](const reports::Panel& panel) { return panel.series.empty(); });
    result.figures.push_back(std::move(figure));
  }
  return result;
}

}  // namespace apem::verification
