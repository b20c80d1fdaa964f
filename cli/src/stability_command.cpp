#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/characteristic.hpp"
#include "command.hpp"

namespace apem::cli {
namespace {

using Json = nlohmann::ordered_json;
using namespace stability;

void refuse(const Arguments& arguments, std::initializer_list<const char*> options,
            std::string_view why) {
  for (const char* option : options) {
    if (arguments.has(option)) {
      throw InputError(fmt::format("--{} {}", option, why));
    }
  }
}

Json pairs(const std::vector<std::complex<double>>& roots) {
  Json list = Json::array();
  for (const auto q : roots) {
    list.push_back({q.real(), q.imag()});
  }
  return list;
}

Json json_of(const Roots& roots) {
  return {{"roots", pairs(roots.values)},
          {"growth", roots.growth},
          {"roots_at_infinity", roots.at_infinity}};
}

void print_roots(std::string_view name, const Roots& roots) {
  fmt::print("{}: max|q| - 1 = {:.10g}, {}\n", name, roots.growth,
             roots.growth > 0 || roots.at_infinity > 0 ? "unstable" : "stable");
  for (const auto q : roots.values) {
    fmt::print("  q = {:.15g} {} {:.15g}i\n", q.real(), q.imag() < 0 ? '-' : '+',
               std::abs(q.imag()));
  }
  if (roots.at_infinity > 0) {
    fmt::print("  one more root has gone to infinity: the scheme cannot take lambda = 0\n");
  }
}

void analyse_model(const Arguments& arguments) {
  refuse(arguments, {"at"}, "needs a CASE");
  if (const Settings keys = arguments.overridden({}); !keys.entries().empty()) {
    throw InputError(fmt::format("--{} needs a CASE", keys.entries().front().first));
  }
  if (!arguments.has("scheme")) {
    throw InputError("stability needs a CASE, or --scheme, --lambda, --h and --gamma");
  }
  const ViscousModel model{time_levels(arguments.text("scheme")), arguments.number("lambda"),
                           arguments.number("h"), arguments.number("gamma"),
                           arguments.number("temperature", 1)};
  if (arguments.has("dt") != arguments.has("xi")) {
    throw InputError("--dt and --xi go together; leave out both for the largest stable step");
  }
  if (!arguments.has("dt")) {
    const auto [dt, xi] = max_stable_step(model);
    if (arguments.has("json")) {
      fmt::print("{}\n", Json{{"max_stable_dt", dt}}.dump());
    } else if (dt == 0 || std::isinf(dt)) {
      fmt::print("{} step is stable.\n", dt == 0 ? "No" : "Every");
    } else {
      fmt::print("Largest stable step: {:.10g} ({:.6g} h), set by xi = {:.6g}\n", dt, dt / model.h,
                 xi);
    }
    return;
  }
  const auto [P, Q] = characteristic_roots(model, arguments.number("dt"), arguments.number("xi"));
  if (arguments.has("json")) {
    fmt::print("{}\n", Json{{"P", json_of(P)}, {"Q", json_of(Q)}}.dump());
  } else {
    print_roots("P (electromagnetic)", P);
    print_roots("Q (electrostatic)", Q);
  }
}

/// One state's analysis, in scaled units.
struct Finding {
  LocalState state;
  Spectrum waves;
  double max_stable_dt = 0;
};

/// The findings, and the case's step and its step at CFL number 1.
struct Analysis {
  std::vector<Finding> findings;
  double dt = 0;
  double unit_dt = 0;
  double max_stable_dt = INFINITY;
  bool stable = true;
};

Analysis analyse(const Case& setup, const Arguments& arguments) {
  const Extremes extremes = survey(setup.model, setup.initial);
  Analysis analysis{
      .findings = {}, .dt = setup.step_for(extremes), .unit_dt = setup.step_limit(extremes)};
  for (const LocalState& state :
       arguments.has("at")
           ? std::vector{local_state(setup, arguments.number("at") / setup.units.length)}
           : critical_states(setup)) {
    const Finding finding{state, spectrum(*setup.scheme, state.plasma, analysis.dt),
                          max_stable_step(*setup.scheme, state.plasma)};
    analysis.findings.push_back(finding);
    analysis.max_stable_dt = std::min(analysis.max_stable_dt, finding.max_stable_dt);
    analysis.stable = analysis.stable && finding.waves.stable();
  }
  return analysis;
}

std::array<double, 2> cancelled_current(const Units& units, const LocalState& state) {
  const double unit = units.charge * units.density * units.velocity();
  return {state.current_x * unit, state.current_y * unit};
}

Json json_of(const Case& setup, const Analysis& analysis) {
  const Units& units = setup.units;
  Json states = Json::array();
  for (const auto& [state, waves, max_stable_dt] : analysis.findings) {
    Json modes = Json::array();
    for (const Mode& mode : waves.modes) {
      modes.push_back({{"xi", mode.xi / units.length},
                       {"roots", pairs(mode.roots)},
                       {"constraints", mode.constraints},
                       {"growth", mode.growth},
                       {"physical_growth", mode.physical_growth}});
    }
    states.push_back({{"x", state.x * units.length},
                      {"reason", state.reason},
                      {"steady", state.plasma.steady()},
                      {"transverse", state.plasma.transverse},
                      {"stable", waves.stable()},
                      {"tolerance", waves.tolerance},
                      {"growth", waves.fastest().growth},
                      {"physical_growth", waves.physical_growth()},
                      {"max_stable_dt", max_stable_dt * units.time},
                      {"modes", modes},
                      {"cancelled_current", cancelled_current(units, state)}});
  }
  return {{"format", 1},
          {"scheme", setup.scheme->name},
          {"dt", analysis.dt * units.time},
          {"cfl", analysis.dt / analysis.unit_dt},
          {"stable", analysis.stable},
          {"max_stable_dt", analysis.max_stable_dt * units.time},
          {"max_stable_cfl", analysis.max_stable_dt / analysis.unit_dt},
          {"states", states}};
}

void print_finding(const Units& units, const Finding& finding, double unit_dt) {
  const auto& [state, waves, limit] = finding;
  fmt::print("\nAt x = {:.6g} ({}), Bz = {:.4g}\n", state.x * units.length, state.reason,
             state.plasma.Bz * units.magnetic);
  for (const auto& [species, n, ux, uy] : state.plasma.streams) {
    fmt::print("  species {}: n = {:.4g}, ux = {:.4g}, uy = {:.4g}, sound speed {:.4g}\n",
               species.name, n * units.density, ux * units.velocity(), uy * units.velocity(),
               species.sound_speed(n) * units.velocity());
  }
  if (const auto [jx, jy] = cancelled_current(units, state); jx != 0 || jy != 0) {
    fmt::print(
        "  This analysis cancels the net current, jx = {:.4g} and jy = {:.4g}, with a fixed one.\n"
        "  `apem run` keeps it: what the curl of Bz does not hold oscillates at the plasma\n"
        "  frequency, so the run's growth may differ.\n",
        jx, jy);
  }
  if (!state.plasma.transverse) {
    fmt::print("  The case never excites nuy, Ey or Bz, so their waves are left out.\n");
  }
  if (!state.plasma.steady()) {
    fmt::print("  The species slip across Bz, so this state is frozen rather than steady.\n");
  }
  if (waves.modes.back().constraints == 0) {
    fmt::print("  The scheme does not keep Gauss's law.\n");
  }
  if (waves.physical_growth() > 0) {
    fmt::print("  The equations themselves amplify a wave by {:.4g} a step.\n",
               waves.physical_growth());
  }
  if (waves.stable()) {
    fmt::print("  Stable: no numerical growth above {:.2g} a step.\n", waves.tolerance);
  } else {
    fmt::print("  Unstable: max|q| - 1 = {:.4g}, at xi h = {:.4g}.\n", waves.fastest().growth,
               waves.fastest().xi * state.plasma.h);
  }
  if (limit == 0 || std::isinf(limit)) {
    fmt::print("  {} step tried is stable.\n", limit == 0 ? "Not even the shortest" : "Every");
  } else {
    fmt::print("  Largest stable step: {:.4g} (CFL number {:.3g})\n", limit * units.time,
               limit / unit_dt);
  }
}

void analyse_case(const Arguments& arguments) {
  refuse(arguments, {"scheme", "lambda", "h", "gamma", "temperature", "dt", "xi"},
         "belongs to the paper's model; with a CASE, set its keys, as in --scheme.name=ap, "
         "--model.lambda=0 or --time.step=1e-6");
  const Case setup(arguments.overridden(read_case(arguments.operands().front())));
  std::ranges::for_each(setup.warnings, warn);
  const Analysis analysis = analyse(setup, arguments);
  if (arguments.has("json")) {
    fmt::print("{}\n", json_of(setup, analysis).dump());
    return;
  }
  fmt::print("{} at lambda = {:.4g} with a step of {:.4g} (CFL number {:.3g}){}\n",
             setup.scheme->name, setup.model.lambda, analysis.dt * setup.units.time,
             analysis.dt / analysis.unit_dt, setup.units.si ? ", in SI units" : "");
  for (const Finding& finding : analysis.findings) {
    print_finding(setup.units, finding, analysis.unit_dt);
  }
}

int analyse_stability(const Arguments& arguments) {
  if (arguments.operands().empty()) {
    analyse_model(arguments);
  } else {
    analyse_case(arguments);
  }
  return status::fine;
}

}  // namespace

Command stability_command() {
  return {.name = "stability",
          .summary = "Find a scheme's growth rates and largest stable step",
          .operands = "[CASE]",
          .max_operands = 1,
          .options = {{"scheme", "S", "classical, 010, 110, 101 or ap"},
                      {"lambda", "L", "the scaled Debye length"},
                      {"h", "H", "the grid spacing: wave numbers go up to pi/H"},
                      {"gamma", "G", "the viscosity is G H (0.5 for Rusanov's flux at T = 1)"},
                      {"temperature", "T", "p'(1) (default 1)"},
                      {"dt", "D", "with --xi: give the roots at this step"},
                      {"xi", "XI", "the wave number"},
                      {"at", "X", "with a CASE: take the state here, not the critical ones"},
                      {"json", "", "print JSON"}},
          .takes_overrides = true,
          .details =
              "Without a CASE, it solves the paper's polynomials P and Q. With one, it linearises\n"
              "the step of the case's scheme about uniform copies of its initial state.\n\n"
              "  apem stability --scheme ap --lambda 1e-4 --h 0.01 --gamma 0.5\n"
              "  apem stability --scheme 001 --lambda 1 --h 0.01 --gamma 0.5 --dt 1e-3 --xi 100\n"
              "  apem stability rarefaction --scheme.name=ap-robust --model.lambda=0\n",
          .run = analyse_stability};
}

}  // namespace apem::cli
