// Growth that belongs to the equations, and growth that does not.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "studies/common.hpp"

namespace apem::stability::methods {

namespace {

/// With no Bz in the uniform state, the force qx Bz still couples a drift to the transverse waves.
void judge_drifts(const Settings& study, const std::vector<const SchemeInfo*>& explicit_force,
                  StudyResult& result) {
  Table table{"Numerical growth a step in a drift with no Bz.", {"scheme", "drift", "growth"}};
  for (const std::string& drift : study.subsections("drift")) {
    UniformPlasma plasma = read_plasma(study, "drift." + drift);
    // Cold enough that the electrons do not shorten the step.
    Species& electrons = plasma.streams.front().species;
    electrons.temperature = electrons.mass;
    for (const SchemeInfo* scheme : study_schemes(study)) {
      const Spectrum waves = spectrum(*scheme, plasma, default_step(*scheme, plasma));
      const std::string name =
          fmt::format("{}: numerical growth a step in the drift {}", scheme->name, drift);
      table.rows.push_back(row_of({scheme->name, drift}, {waves.numerical_growth()}));
      result.checks.push_back(std::ranges::count(explicit_force, scheme) > 0
                                  ? at_least(name, waves.numerical_growth(), 100 * waves.tolerance,
                                             "a known fault, far above the noise")
                                  : at_most(name, waves.numerical_growth(), waves.tolerance,
                                            "the noise of differencing a step"));
    }
  }
  result.tables.push_back(table);
}

}  // namespace

StudyResult two_stream(const Settings& study) {
  allow_keys(study,
             "plasma.lambda plasma.h plasma.cells streams.mass_ratio streams.speed streams.cfl");
  UniformPlasma plasma = with_ions(read_plasma(study), study.number("streams.mass_ratio"));
  plasma.streams.front().ux = study.number("streams.speed");
  plasma.streams.back().ux = -plasma.streams.front().ux;

  StudyResult result;
  Panel panel{.x = {"ξ"}, .y = {"growth rate"}};
  Series exact;
  for (const SchemeInfo* scheme : study_schemes(study)) {
    const double dt = study.number("streams.cfl") * declared_step(*scheme, plasma);
    const Spectrum waves = spectrum(*scheme, plasma, dt);
    const auto rate = [&](double growth) { return std::log1p(growth) / dt; };
    const std::vector<double> xi = mapped(waves.modes, [](const Mode& mode) { return mode.xi; });
    exact = {"exact equations", xi,
             mapped(waves.modes, [&](const Mode& mode) { return rate(mode.physical_growth); }),
             Style::line, "reference"};
    panel.series.push_back({scheme->name, xi,
                            mapped(waves.modes, [&](const Mode& m) { return rate(m.growth); }),
                            Style::points, scheme->name});
    panel.x.max = 3 * waves.fastest().xi;
    result.checks.push_back(
        within(fmt::format("{}: fastest growth rate over the exact equations'", scheme->name),
               rate(waves.fastest().growth) / rate(waves.physical_growth()), 0.9, 1.001,
               "a first-order viscosity slows the wave by a few percent on this grid", "rates"));
  }
  panel.x.min = 0;
  panel.y.min = -0.2 * largest(exact.y);
  panel.series.insert(panel.series.begin(), exact);
  result.notes = {
      "Electrons and ions stream through each other, which the equations themselves make unstable. "
      "A scheme is called unstable only for growth beyond theirs."};
  result.figures = {{"rates", "The growth rate log(max|q|)/δ of each wave.", {panel}}};
  return result;
}

StudyResult magnetic_force(const Settings& study) {
  allow_keys(study,
             "plasma.lambda plasma.h plasma.cells sweep.angle drift.*.lambda drift.*.h "
             "drift.*.cells drift.*.mass_ratio drift.*.ux expect.explicit_force");
  UniformPlasma plasma = read_plasma(study);
  const std::vector<double> angles = sizes(study, "sweep.angle");
  const auto explicit_force = study_schemes(study, "expect.explicit_force");
  const auto euler = [](double angle) { return std::hypot(1, angle) - 1; };

  StudyResult result;
  Panel panel{
      .x = {"δ times the cyclotron frequency", true},
      .y = {"numerical growth a step", true},
      .series = {{"√(1 + δ²ω²) − 1", angles, mapped(angles, euler), Style::line, "reference"}}};
  Table table{"Numerical growth a step, at each angle of gyration in a step.",
              row_of({"scheme"}, angles)};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    const double dt = default_step(*scheme, plasma);
    std::vector<double> misfit;
    const std::vector<double> growth = mapped(angles, [&](double angle) {
      plasma.Bz = angle / dt;
      const double value = spectrum(*scheme, plasma, dt).numerical_growth();
      misfit.push_back(std::abs(value / euler(angle) - 1));
      return value;
    });
    table.rows.push_back(row_of({scheme->name}, growth));
    if (largest(growth) > Spectrum::least_tolerance) {
      result.scores.push_back({scheme->name, Aspect::stability,
                               fmt::format("in Bz, grows {}% a step at δω = {:g}",
                                           shown(100 * growth[0], 2), angles[0]),
                               "growth", false});
      panel.series.push_back({scheme->name, angles, growth, Style::points, scheme->name});
    }
    result.checks.push_back(
        std::ranges::count(explicit_force, scheme) > 0
            ? at_most(fmt::format("{}: growth against forward Euler's, relative", scheme->name),
                      largest(misfit), 0.02, "the electric force shifts the slowest gyration",
                      "growth")
            : at_most(fmt::format("{}: numerical growth a step", scheme->name), largest(growth),
                      Spectrum::least_tolerance, "the noise of differencing a step", "growth"));
  }
  result.notes = {
      "The published schemes take the magnetic force at the old time level. That is forward Euler "
      "on a rotation: it gains energy at any step, unless an implicit electric field or the "
      "viscosity takes more away. The paper's analysis has no Bz and does not see it.",
      "The same force makes transverse waves grow in a drift, even a subsonic one, once a cell is "
      "about a skin depth long. In a drift faster than light, 1/λ, their viscosity on qy feeds "
      "those waves on a finer grid too."};
  result.figures = {{"growth",
                     "A plasma at rest in a uniform Bz. Schemes with no growth are not drawn.",
                     {panel}}};
  result.tables = {table};
  judge_drifts(study, explicit_force, result);
  return result;
}

}  // namespace apem::stability::methods
