#include <fmt/format.h>

#include <cmath>

#include "methods/study_keys.hpp"
#include "robustness/extreme.hpp"
#include "robustness/methods.hpp"

namespace apem::verification {
namespace {

constexpr const char* rest_figure = "rest";

double highest_mach(const Run& run) {
  std::vector<double> mach;
  const Fluid& fluid = run.state.fluids.front();
  for (Index k = 0; k < fluid.n.size(); ++k) {
    mach.push_back(fluid.qx[k] / fluid.n[k] / run.setup.model.species[0].sound_speed(fluid.n[k]));
  }
  return run.finished() ? largest_magnitude(mach) : std::nan("");
}

}  // namespace

reports::StudyResult rest_over_jump(const Settings& study, Runner& runner) {
  study.allow_only(
      {"study.*", "case.name", "case.*.*", "sweep.ratio", "expect.mach", "expect.reason"});
  const std::vector<double> ratios = sweep_of(study, "sweep.ratio", 1);
  reports::Panel speeds{.x = {"density ratio", true}, .y = {"largest Mach number", true}};
  reports::Panel steps{.x = {"density ratio", true},
                       .y = {.label = "steps / those at the sound speed", .min = 0, .max = 2}};
  reports::StudyResult result;
  for (const SchemeInfo* scheme : study_schemes(study)) {
    std::vector<Settings> cases(ratios.size(), study_case(study).set("scheme.name", scheme->name));
    for (std::size_t i = 0; i < ratios.size(); ++i) {
      cases[i].set("constants.ratio", ratios[i]);
    }
    reports::Series mach{scheme->name, ratios, {}, reports::Style::line_and_points, scheme->name};
    reports::Series cost = mach;
    for (const Run& run : runner.run(cases)) {
      if (run.state.fluids.empty()) {
        study.reject("case", "needs a species");
      }
      mach.y.push_back(highest_mach(run));
      cost.y.push_back(static_cast<double>(run.tally.steps) / run.setup.estimated_steps());
    }
    result.checks.push_back(reports::at_most(scheme->name + ": largest Mach number",
                                             largest_magnitude(mach.y), study.number("expect.mach"),
                                             study.text("expect.reason", ""), rest_figure));
    result.checks.push_back(reports::within(
        scheme->name + ": steps over those at the sound speed", largest_magnitude(cost.y), 0.99,
        1.01, "A fluid at rest leaves only the sound speed to set the step.", rest_figure));
    speeds.series.push_back(mach);
    steps.series.push_back(cost);
  }
  result.figures.push_back(
      {rest_figure, "What is left moving at the end, and the steps it took.", {speeds, steps}});
  return result;
}

}  // namespace apem::verification
