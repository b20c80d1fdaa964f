#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "methods/study_keys.hpp"
#include "robustness/extreme.hpp"
#include "robustness/methods.hpp"

namespace apem::verification {
namespace {

constexpr const char* gyration_figure = "gyration";
constexpr int energy_samples = 100;
constexpr double steps_per_turn = 400;
constexpr double drift = 0.3;

/// Electrons of unit mass and density, at λ = 1.
Settings uniform_plasma(const SchemeInfo& scheme, double Bz) {
  return Settings::parse(
             "[model]\nlambda = 1\n"
             "[grid]\nx_min = 0\nx_max = 1\ncells = 8\nboundary = periodic\n"
             "[time]\nend = 5\n"
             "[species.e]\ncharge = -1\nmass = 1\nn = 1\nux = 1\n",
             "a uniform plasma")
      .set("scheme.name", scheme.name)
      .set("fields.Bz", Bz);
}

/// With q = qx + i qy, q″ − i Bz q′ + q = 0: two modes, with ω² − Bz ω − 1 = 0.
double faster_frequency(double Bz) { return (Bz + std::hypot(Bz, 2)) / 2; }

std::complex<double> exact_flux(double Bz, double time) {
  const double fast = faster_frequency(Bz);
  const double slow = -1 / fast;
  return (std::polar(fast, fast * time) + std::polar(-slow, slow * time)) / (fast - slow);
}

Settings one_resolved_turn(const SchemeInfo& scheme, double Bz) {
  const double period = 2 * std::numbers::pi / faster_frequency(Bz);
  return uniform_plasma(scheme, Bz)
      .set("time.end", period)
      .set("time.step", period / steps_per_turn);
}

Settings drifting_pair(const SchemeInfo& scheme, double Bz, double lambda) {
  return uniform_plasma(scheme, Bz)
      .set("model.lambda", lambda)
      .set("fields.Ey", drift * Bz)
      .set("species.e.mass", 0.01)
      .set("species.e.ux", drift)
      .set("species.i.charge", 1.0)
      .set("species.i.mass", 1.0)
      .set("species.i.n", 1.0)
      .set("species.i.ux", drift);
}

std::complex<double> flux_of(const Fluid& fluid) { return {fluid.qx[0], fluid.qy[0]}; }

double gyration_error(const Run& run) {
  return std::abs(flux_of(run.state.fluids[0]) -
                  exact_flux(run.setup.initial.Bz[0], run.setup.end_time));
}

double drift_error(const Run& run) {
  return std::max(std::abs(flux_of(run.state.fluids[0]) - drift),
                  std::abs(flux_of(run.state.fluids[1]) - drift)) /
         drift;
}

/// The largest rise above the start. The constant energy of Bz sets its rounding.
double gyration_gain(const Run& run) {
  double gain = 0;
  for (const Invariants& sample : run.history) {
    gain = std::max(gain, sample.energy / run.history.front().energy - 1);
  }
  return gain;
}

}  // namespace

reports::StudyResult uniform_gyration(const Settings& study, Runner& runner) {
  study.allow_only({"study.*", "sweep.Bz"});
  const std::vector<double> fields = sweep_of(study, "sweep.Bz", 1);
  const auto measure = [&](const auto& make, const auto& of_run) {
    std::vector<Settings> cases(fields.size());
    std::ranges::transform(fields, cases.begin(), make);
    std::vector<double> found;
    for (const Run& run : runner.run(cases, energy_samples)) {
      found.push_back(run.finished() ? of_run(run) : std::nan(""));
    }
    return found;
  };

  reports::StudyResult result;
  reports::Panel turn{"One resolved turn", {"Bz", true}, {"error in the velocity", true}};
  reports::Table table{"The worst over Bz",
                       {"scheme", "error after a turn", "energy gain", "error in the drift"}};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    const std::string& name = scheme->name;
    const auto resolved = [&](double Bz) { return one_resolved_turn(*scheme, Bz); };
    const auto errors = measure(resolved, gyration_error);
    turn.series.push_back({name, fields, errors, reports::Style::line_and_points, name});

    std::vector<double> gains{largest_magnitude(measure(resolved, gyration_gain))};
    std::vector<double> drifts;
    for (const double lambda : {1.0, 1e-2, 1e-6}) {
      gains.push_back(largest_magnitude(measure(
          [&](double Bz) { return uniform_plasma(*scheme, Bz).set("model.lambda", lambda); },
          gyration_gain)));
      drifts.push_back(largest_magnitude(
          measure([&](double Bz) { return drifting_pair(*scheme, Bz, lambda); }, drift_error)));
    }

    const double angle = 2 * std::numbers::pi / steps_per_turn;
    result.checks.push_back(reports::at_most(
        name + ": error after a resolved turn", largest_magnitude(errors),
        std::numbers::pi * std::pow(angle, scheme->order),
        "π (ω δ)^order, which at first order is the damping of backward Euler.", gyration_figure));
    result.checks.push_back(reports::at_most(
        name + ": relative energy gain", largest_magnitude(gains), 1e-14,
        "Round-off, at the scheme's own step (up to 100 turns long) and at a resolved one."));
    result.checks.push_back(reports::at_most(
        name + ": relative error in the E × B drift", largest_magnitude(drifts), 1e-9,
        "The drift is a steady state, which only round-off over 1000 steps may disturb."));
    table.rows.push_back({name, shown(largest_magnitude(errors)), shown(largest_magnitude(gains)),
                          shown(largest_magnitude(drifts))});
  }
  result.figures.push_back(
      {gyration_figure, "Distance from the exact solution after one turn in 400 steps.", {turn}});
  result.tables.push_back(table);
  return result;
}

}  // namespace apem::verification
