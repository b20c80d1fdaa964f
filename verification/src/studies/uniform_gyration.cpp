// Gyration and the E × B drift of a uniform plasma.
#include <cmath>
#include <complex>
#include <numbers>

#include "studies/methods.hpp"

namespace apem::verification {
namespace {

constexpr double steps_per_turn = 400;
constexpr double drift = 0.3;

/// Electrons of unit mass and density. With q = qx + i qy and λ = 1, q″ − i B q′ + q = 0: two
/// modes, with ω² − B ω − 1 = 0.
Settings gyrating(double lambda) {
  return Settings::parse(
             "[constants]\nB = 1\nperiod = 4 * pi / (B + sqrt(B^2 + 4))\n[fields]\nBz = B\n"
             "[grid]\nx_min = 0\nx_max = 1\ncells = 8\nboundary = periodic\n[time]\nend = 5\n"
             "[species.e]\ncharge = -1\nmass = 1\nn = 1\nux = 1\n",
             "a uniform plasma")
      .set("constants.steps", steps_per_turn)
      .set("constants.drift", drift)
      .set("model.lambda", lambda);
}

Settings drifting_pair(double lambda) {
  Settings pair = gyrating(lambda).set("fields.Ey", "drift * B").set("species.e.mass", 0.01);
  pair.set("species.i.charge", 1.0).set("species.i.mass", 1.0).set("species.i.n", 1.0);
  return pair.set("species.e.ux", drift).set("species.i.ux", drift);
}

double flux_error(const Run& run, std::complex<double> exact) {
  const auto error = [&](const Fluid& fluid) {
    return std::abs(std::complex(fluid.qx[0], fluid.qy[0]) - exact);
  };
  return run.finished() ? largest(mapped(run.state.fluids, error)) : not_measured;
}

double gyration_error(const Run& run) {
  const double time = run.setup.end_time;
  const double fast = (run.setup.initial.Bz[0] + std::hypot(run.setup.initial.Bz[0], 2)) / 2;
  return flux_error(run, (std::polar(fast, fast * time) + std::polar(1 / fast, -time / fast)) /
                             (fast + 1 / fast));
}

}  // namespace

reports::StudyResult uniform_gyration(const Settings& study, Sweeps& sweeps) {
  using namespace reports;
  constexpr const char* figure = "gyration";
  allow_keys(study, "sweep.Bz");
  const auto sweep = [&](std::vector<Problem> problems) {
    return sweeps.run({.problems = std::move(problems),
                       .schemes = study_schemes(study),
                       .key = "constants.B",
                       .levels = sweep_of(study, "sweep.Bz", 1),
                       .samples = 100});
  };
  const std::vector lambdas{1.0, 1e-2, 1e-6};
  const auto turns =
      sweep({{"turn", gyrating(1).set("time.end", "period").set("time.step", "period / steps")}});
  sweep(mapped(lambdas, [](double lambda) { return Problem{"gyration", gyrating(lambda)}; }));
  const std::vector<Ladder> gyrations = sweeps.ladders;
  const auto drifts =
      sweep(mapped(lambdas, [](double lambda) { return Problem{"drift", drifting_pair(lambda)}; }));

  StudyResult result;
  Panel panel{"One resolved turn", {"Bz", true}, {"error in the velocity", true}};
  Table table{"The worst over Bz",
              {"scheme", "error after a turn", "energy gain", "error in the drift"}};
  for (const Ladder& turn : turns) {
    const std::string& name = turn.scheme->name;
    const std::vector<double> errors = turn.each(gyration_error);
    // The constant energy of Bz sets the rounding of the gain.
    const double gain = largest(mapped(runs_of(gyrations, turn.scheme),
                                       [](auto run) { return worst_of(*run, energy_gain(*run)); }));
    const double slip = largest(mapped(runs_of(drifts, turn.scheme),
                                       [](auto run) { return flux_error(*run, drift) / drift; }));
    result.checks.insert(
        result.checks.end(),
        {at_most(
             name + ": error after a resolved turn", largest(errors),
             std::numbers::pi * std::pow(2 * std::numbers::pi / steps_per_turn, turn.scheme->order),
             "π (ω δ)^order, which at first order is the damping of backward Euler.", figure),
         at_most(
             name + ": relative energy gain", gain, 1e-14,
             "Round-off, at the scheme's own step (up to 100 turns long) and at a resolved one."),
         at_most(
             name + ": relative error in the E × B drift", slip, 1e-9,
             "The drift is a steady state, which only round-off over 1000 steps may disturb.")});
    result.scores.push_back({name, Aspect::robustness,
                             "error " + shown(largest(errors), 2) + " in a gyration", figure});
    panel.series.push_back({name, turn.levels, errors, Style::line_and_points, name});
    table.rows.push_back(row_of({name}, {largest(errors), gain, slip}));
  }
  result.figures = {
      {figure, "Distance from the exact solution after one turn in 400 steps.", {panel}}};
  result.tables = {table};
  return result;
}

}  // namespace apem::verification
