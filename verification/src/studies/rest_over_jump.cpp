// One fluid at rest over a fixed background that jumps.
#include <cmath>

#include "studies/methods.hpp"

namespace apem::verification {
namespace {

/// In the last good state.
double highest_mach(const Run& run) {
  std::vector<double> mach;
  for (std::size_t s = 0; s < run.state.fluids.size(); ++s) {
    const Fluid& fluid = run.state.fluids[s];
    fluid.n.for_each_index([&](Index k) {
      const Species& species = run.setup.model.species[s];
      const double stiffness = species.gamma * pressure_in(run.setup.model, run.state, s, k);
      const double flux =
          std::hypot(fluid.qx[k], fluid.qy[k], fluid.qz.size() > 0 ? fluid.qz[k] : 0);
      mach.push_back(flux * std::sqrt(species.mass / (stiffness * fluid.n[k])));
    });
  }
  return largest(mach);
}

/// Up to the time reached.
double steps_over_sound(const Run& run) {
  return static_cast<double>(run.tally.steps) / run.setup.estimated_steps() *
         (run.setup.end_time / run.state.time);
}

}  // namespace

reports::StudyResult rest_over_jump(const Settings& study, Sweeps& sweeps) {
  using namespace reports;
  constexpr const char* figure = "rest";
  allow_keys(study, std::string(case_keys) +
                        "problem.*.*.* sweep.ratio expect.mach expect.steps expect.steps_reason");
  Panel speeds{.x = {"density ratio", true}, .y = {"largest Mach number", true}};
  Panel steps{.x = {"density ratio", true}, .y = {"steps / those at the sound speed", false, 0, 2}};
  Settings bounds = study;
  bounds.set("expect.steps", study.text("expect.steps", "0.99, 1.01"))
      .set("expect.steps_reason",
           study.text("expect.steps_reason",
                      "A fluid at rest leaves only the sound speed to set the step."));
  StudyResult result;
  const Plan plan{study_problems(study), study_schemes(study), "constants.ratio",
                  sweep_of(study, "sweep.ratio", 1)};
  const std::vector<Ladder> ladders = sweeps.run(plan);
  for (const Ladder& ladder : ladders) {
    const std::string name = ladder.name();
    const std::vector<double> mach = ladder.each(highest_mach);
    const std::vector<double> cost = ladder.each(steps_over_sound);
    check_breakdowns(name, ladder.runs, result);
    result.checks.push_back(
        expected(study, "mach", name + ": largest Mach number", largest(mach), figure));
    result.checks.push_back(expected(
        bounds, "steps", name + ": steps over those at the sound speed", largest(cost), figure));
    speeds.series.push_back({name, ladder.levels, mach, Style::line_and_points, name});
    steps.series.push_back({name, ladder.levels, cost, Style::line_and_points, name});
  }
  for (const SchemeInfo* scheme : plan.schemes) {
    const double mach = largest(
        mapped(runs_of(ladders, scheme), [](const Run* run) { return highest_mach(*run); }));
    result.scores.push_back(
        {scheme->name, Aspect::robustness, "Mach " + shown(mach, 2) + " over a jump", figure});
  }
  result.figures = {
      {figure, "What is left moving at the end, and the steps it took.", {speeds, steps}}};
  return result;
}

}  // namespace apem::verification
