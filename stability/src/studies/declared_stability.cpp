// Holds each scheme to the step that it declares, over a sweep of uniform plasmas.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

struct Trial {
  std::string description;
  UniformPlasma plasma;
};

/// At each Mach number: one fluid; two of one temperature, at the ions' Mach number; and two of one
/// sound speed, so that the electrons are at it too.
std::vector<Trial> trials(const Settings& study) {
  const UniformPlasma base = read_plasma(study);
  std::vector<Trial> all;
  for (const double mach : sizes(study, "sweep.mach", true)) {
    all.push_back({fmt::format("one fluid, Mach {:g}", mach), drifting(base, mach)});
    for (const double ratio : sizes(study, "sweep.mass_ratio")) {
      UniformPlasma plasma = drifting(with_ions(base, ratio), mach);
      all.push_back({fmt::format("mass ratio {:g}, ions at Mach {:g}", ratio, mach), plasma});
      if (mach > 0 && ratio != 1) {
        plasma.streams.front().species.temperature = ratio;
        all.push_back({fmt::format("mass ratio {:g}, both at Mach {:g}", ratio, mach), plasma});
      }
    }
  }
  return all;
}

/// The least stable of some trials.
struct Worst {
  std::string description;
  Spectrum waves;
  int tried = 0;
  int unstable = 0;

  void add(const SchemeInfo& scheme, const Trial& trial) {
    const Spectrum found = spectrum(scheme, trial.plasma, default_step(scheme, trial.plasma));
    unstable += found.stable() ? 0 : 1;
    if (++tried == 1 ||
        !(std::isnan(excess()) || found.numerical_growth() / found.tolerance <= excess())) {
      description = trial.description;
      waves = found;
    }
  }

  [[nodiscard]] double excess() const { return waves.numerical_growth() / waves.tolerance; }

  [[nodiscard]] std::vector<std::string> row(const std::string& scheme, double lambda) const {
    return row_of({scheme, description, fmt::format("{} of {}", unstable, tried)},
                  {lambda, waves.numerical_growth(), waves.tolerance});
  }
};

/// The step may grow as λ falls, once the field ties the electrons to the ions.
Check step_outlasts_lambda(const SchemeInfo& scheme, std::vector<Trial> all,
                           std::vector<double> lambdas) {
  std::ranges::sort(lambdas, std::greater{});
  std::vector<double> falls;
  for (Trial& trial : all) {
    falls.push_back(largest_rise(mapped(lambdas, [&](double lambda) {
      trial.plasma.lambda = lambda;
      return 1 / declared_step(scheme, trial.plasma);
    })));
  }
  return within(fmt::format("{}: most by which the declared step shrinks as λ falls", scheme.name),
                largest(falls), 1, 1.01, "it declares itself asymptotic-preserving");
}

void judge(const SchemeInfo& scheme, const std::vector<Trial>& all,
           const std::vector<double>& lambdas, StudyResult& result) {
  const double h = all.front().plasma.h;
  Panel panel{.title = fmt::format("{}, CFL {:g}", scheme.name, scheme.default_cfl),
              .x = {"ξ h"},
              .y = {"max |q|"}};
  std::vector<double> excess;
  int stable = 0;
  for (const double lambda : lambdas) {
    if (!takes(scheme, lambda)) {
      continue;
    }
    Worst worst;
    for (Trial trial : all) {
      trial.plasma.lambda = lambda;
      worst.add(scheme, trial);
    }
    const std::vector<Mode>& modes = worst.waves.modes;
    stable += worst.tried - worst.unstable;
    excess.push_back(worst.excess());
    result.tables.front().rows.push_back(worst.row(scheme.name, lambda));
    panel.series.push_back({fmt::format("λ = {:g}", lambda),
                            mapped(modes, [&](const Mode& mode) { return mode.xi * h; }),
                            mapped(modes, [](const Mode& mode) { return 1 + mode.growth; })});
  }
  result.figures.front().panels.push_back(panel);
  result.checks.push_back(
      at_most(scheme.name + ": numerical growth at its default CFL number, over the tolerance",
              largest(excess), 1, "the tolerance is the noise of differencing a step", "moduli"));
  const double mach =
      largest(mapped(all, [](const Trial& trial) { return trial.plasma.streams[0].ux; }));
  result.scores.push_back(
      {scheme.name, Aspect::stability,
       fmt::format("stable in {} of {} plasmas {}", stable, all.size() * excess.size(),
                   mach == 0 ? "at rest" : "up to Mach " + shown(mach)),
       "moduli"});
  if (scheme.asymptotic_preserving) {
    result.checks.push_back(step_outlasts_lambda(scheme, all, lambdas));
  }
}

}  // namespace

StudyResult declared_stability(const Settings& study) {
  allow_keys(study, "plasma.h plasma.cells sweep.lambda sweep.mach sweep.mass_ratio");
  const std::vector<Trial> all = trials(study);
  const std::vector<std::string> header{"scheme", "least stable plasma", "unstable",
                                        "λ",      "growth a step",       "tolerance"};

  StudyResult result;
  result.notes = {fmt::format(
      "Each scheme's own step is linearised about {} uniform plasmas at each λ, on {} cells with h "
      "= {:g}, at its default CFL number times the step limit that it declares.",
      all.size(), all.front().plasma.cells, all.front().plasma.h)};
  result.figures = {
      {"moduli", "The largest root of each wave, in the least stable plasma at each λ."}};
  result.tables = {{"The plasmas at each λ. A neutral wave gives a growth near 0.", header}};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    judge(*scheme, all, sizes(study, "sweep.lambda", true), result);
  }

  return result;
}

}  // namespace apem::stability::methods
