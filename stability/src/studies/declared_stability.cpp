// Holds each scheme to the step that it declares, over a sweep of uniform plasmas.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "studies/common.hpp"
#include "studies/methods.hpp"

namespace apem::stability::methods {
namespace {

using namespace reports;

struct Trial {
  std::string description;
  UniformPlasma plasma;
};

/// One fluid at each Mach number, then two that drift together at that of either species.
std::vector<Trial> trials(const Settings& study) {
  const UniformPlasma base = read_plasma(study);
  std::vector<Trial> all;
  for (const double mach : sizes(study, "sweep.mach", true)) {
    all.push_back({fmt::format("one fluid, Mach {:g}", mach), drifting(base, mach)});
    for (const double ratio : sizes(study, "sweep.mass_ratio")) {
      const auto add = [&](std::string_view species, double ux) {
        all.push_back({fmt::format("mass ratio {:g}, {} Mach {:g}", ratio, species, mach),
                       drifting(with_ions(base, ratio), ux)});
      };
      add("ion", mach);
      if (mach > 0 && ratio != 1) {
        add("electron", mach / std::sqrt(ratio));
      }
    }
  }
  return all;
}

/// The least stable of the trials at one λ.
struct Worst {
  double lambda = 0;
  std::string description;
  Spectrum waves;
  int unstable = 0;
};

Worst worst_trial(const SchemeInfo& scheme, std::vector<Trial> all, double lambda) {
  Worst worst{lambda, "", {}, 0};
  for (auto& [description, plasma] : all) {
    plasma.lambda = lambda;
    const Spectrum waves = spectrum(scheme, plasma, default_step(scheme, plasma));
    worst.unstable += waves.stable() ? 0 : 1;
    if (worst.waves.modes.empty() || waves.numerical_growth() > worst.waves.numerical_growth()) {
      worst.description = description;
      worst.waves = waves;
    }
  }
  return worst;
}

Check step_ignores_lambda(const SchemeInfo& scheme, std::vector<Trial> all,
                          const std::vector<double>& lambdas) {
  std::vector<double> spreads;
  for (Trial& trial : all) {
    const std::vector<double> steps = mapped(lambdas, [&](double lambda) {
      trial.plasma.lambda = lambda;
      return declared_step(scheme, trial.plasma);
    });
    spreads.push_back(largest(steps) / smallest(steps));
  }
  return within(
      fmt::format("{}: longest declared step over the shortest, as λ varies", scheme.name),
      largest(spreads), 1, 1.01, "it declares itself asymptotic-preserving");
}

}  // namespace

StudyResult declared_stability(const Settings& study) {
  study.allow_only({"study.*", "plasma.h", "plasma.cells", "plasma.Bz", "sweep.lambda",
                    "sweep.mach", "sweep.mass_ratio"});
  const std::vector<Trial> all = trials(study);
  const std::vector<double> lambdas = sizes(study, "sweep.lambda", true);
  const double h = all.front().plasma.h;

  StudyResult result;
  result.notes = {fmt::format(
      "Each scheme's own step is linearised about {} uniform plasmas at each λ, on {} cells with "
      "h = {:g}, at its default CFL number times the step limit that it declares.",
      all.size(), all.front().plasma.cells, h)};
  Figure figure{"moduli", "The largest root of each wave, in the least stable plasma at each λ."};
  Table table{"The least stable plasma at each λ. A neutral wave gives a growth near 0.",
              {"scheme", "plasma", "λ", "growth a step", "unstable plasmas"}};
  for (const SchemeInfo* scheme : listed_schemes(study)) {
    Panel panel{.title = fmt::format("{}, CFL {:g}", scheme->name, scheme->default_cfl),
                .x = {"ξ h"},
                .y = {"max |q|"}};
    std::vector<double> growth;
    for (const double lambda : lambdas) {
      if (!takes(*scheme, lambda)) {
        continue;
      }
      const Worst worst = worst_trial(*scheme, all, lambda);
      const std::vector<Mode>& modes = worst.waves.modes;
      growth.push_back(worst.waves.numerical_growth());
      table.rows.push_back(row_of({scheme->name, worst.description},
                                  {lambda, growth.back(), static_cast<double>(worst.unstable)}));
      panel.series.push_back({fmt::format("λ = {:g}", lambda),
                              mapped(modes, [&](const Mode& mode) { return mode.xi * h; }),
                              mapped(modes, [](const Mode& mode) { return 1 + mode.growth; })});
    }
    figure.panels.push_back(panel);
    result.checks.push_back(at_most(
        fmt::format("{}: numerical growth a step at its default CFL number", scheme->name),
        largest(growth), Spectrum::tolerance, "the noise of differencing a step", figure.name));
    if (scheme->asymptotic_preserving) {
      result.checks.push_back(step_ignores_lambda(*scheme, all, lambdas));
    }
  }
  result.figures = {figure};
  result.tables = {table};
  return result;
}

}  // namespace apem::stability::methods
