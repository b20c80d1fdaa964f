// One fluid at rest over a fixed background that jumps.
#include <cmath>

#include "studies/methods.hpp"

namespace apem::verification {
namespace {

double highest_mach(const Run& run) {
  std::vector<double> mach;
  for (std::size_t s = 0; s < run.state.fluids.size() && run.finished(); ++s) {
    const Fluid& fluid = run.state.fluids[s];
    for (Index k = 0; k < fluid.n.size(); ++k) {
      const Species& species = run.setup.model.species[s];
      const double stiffness = species.gamma * pressure_in(run.setup.model, run.state, s, k);
      const double flux =
          std::hypot(fluid.qx[k], fluid.qy[k], fluid.qz.size() > 0 ? fluid.qz[k] : 0);
      mach.push_back(flux * std::sqrt(species.mass / (stiffness * fluid.n[k])));
    }
  }
  return largest(mach);
}

}  // namespace

reports::StudyResult rest_over_jump(const Settings& study, Sweeps& sweeps) {
  using namespace reports;
  constexpr const char* figure = "rest";
  allow_keys(study, std::string(case_keys) + "sweep.ratio expect.mach");
  Panel speeds{.x = {"density ratio", true}, .y = {"largest Mach number", true}};
  Panel steps{.x = {"density ratio", true}, .y = {"steps / those at the sound speed", false, 0, 2}};
  StudyResult result;
  for (const Ladder& ladder : sweeps.run({{study_case(study)},
                                          study_schemes(study),
                                          "constants.ratio",
                                          sweep_of(study, "sweep.ratio", 1)})) {
    const std::string& name = ladder.scheme->name;
    const std::vector<double> mach = ladder.each(highest_mach);
    const std::vector<double> cost =
        ladder.each([](const Run& run) { return steps_of(run) / run.setup.estimated_steps(); });
    result.checks.push_back(
        expected(study, "mach", name + ": largest Mach number", largest(mach), figure));
    result.checks.push_back(
        within(name + ": steps over those at the sound speed", largest(cost), 0.99, 1.01,
               "A fluid at rest leaves only the sound speed to set the step.", figure));
    result.scores.push_back(
        {name, Aspect::robustness, "Mach " + shown(largest(mach), 2) + " over a jump", figure});
    speeds.series.push_back({name, ladder.levels, mach, Style::line_and_points, name});
    steps.series.push_back({name, ladder.levels, cost, Style::line_and_points, name});
  }
  result.figures = {
      {figure, "What is left moving at the end, and the steps it took.", {speeds, steps}}};
  return result;
}

}  // namespace apem::verification
