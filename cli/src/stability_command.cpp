#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/characteristic.hpp"
#include "apem/stability/named_plasma.hpp"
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

void refuse_case_options(const Arguments& arguments) {
  refuse(arguments, {"at", "at-y"}, "needs a CASE");
  if (const Settings keys = arguments.overridden({}); !keys.entries().empty()) {
    throw InputError(fmt::format("--{} needs a CASE", keys.entries().front().first));
  }
}

void refuse_plasma_options(const Arguments& arguments, std::string_view why) {
  refuse(arguments,
         {"plasma", "cells", "mass-ratio", "ion-temperature", "B", "angle", "along", "across",
          "energy", "friction", "gas-friction", "electrostatic", "cfl", "cells-y", "aspect",
          "azimuth"},
         why);
}

void analyse_model(const Arguments& arguments) {
  refuse_case_options(arguments);
  refuse_plasma_options(arguments, "needs --plasma");
  if (!arguments.has("scheme")) {
    throw InputError("stability needs a CASE, or --plasma, or --scheme, --lambda, --h and --gamma");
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

/// The findings, with the step and the step at CFL number 1.
struct Analysis {
  const SchemeInfo* scheme = nullptr;
  Units units{};
  double dt = 0;
  double unit_dt = 0;
  std::vector<std::string> left_out{};
  std::vector<Finding> findings{};
  double max_stable_dt = INFINITY;
  bool stable = true;

  void add(const LocalState& state) {
    const Finding finding{state, spectrum(*scheme, state.plasma, dt),
                          max_stable_step(*scheme, state.plasma)};
    findings.push_back(finding);
    max_stable_dt = std::min(max_stable_dt, finding.max_stable_dt);
    stable = stable && finding.waves.stable();
  }
};

/// Along x and y, and along z with three components.
std::vector<double> cancelled_current(const Units& units, const LocalState& state) {
  const double unit = units.charge * units.density * units.velocity();
  std::vector<double> current{state.current_x * unit, state.current_y * unit};
  if (state.plasma.three_components) {
    current.push_back(state.current_z * unit);
  }
  return current;
}

Json json_of(const Analysis& analysis) {
  const Units& units = analysis.units;
  Json states = Json::array();
  for (const auto& [state, waves, max_stable_dt] : analysis.findings) {
    Json modes = Json::array();
    for (const Mode& mode : waves.modes) {
      modes.push_back({{"xi", mode.xi / units.length},
                       {"roots", pairs(mode.roots)},
                       {"constraints", mode.constraints},
                       {"growth", mode.growth},
                       {"physical_growth", mode.physical_growth}});
      if (state.plasma.is_plane()) {
        modes.back()["xi_y"] = mode.xi_y / units.length;
      }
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
    if (state.plasma.is_plane()) {
      states.back()["y"] = state.y * units.length;
    }
  }
  return {{"format", 1},
          {"scheme", analysis.scheme->name},
          {"dt", analysis.dt * units.time},
          {"cfl", analysis.dt / analysis.unit_dt},
          {"stable", analysis.stable},
          {"max_stable_dt", analysis.max_stable_dt * units.time},
          {"max_stable_cfl", analysis.max_stable_dt / analysis.unit_dt},
          {"states", states},
          {"left_out", analysis.left_out}};
}

void print_state(const Units& units, const LocalState& state) {
  const UniformPlasma& plasma = state.plasma;
  const bool has_z = plasma.three_components;
  fmt::print("\nAt {} ({}), ", position_words(state, units, 6), state.reason);
  if (has_z) {
    fmt::print("Bx = {:.4g}, By = {:.4g}, ", plasma.Bx * units.magnetic,
               plasma.By * units.magnetic);
  }
  fmt::print("Bz = {:.4g}\n", plasma.Bz * units.magnetic);
  for (const Stream& stream : plasma.streams) {
    fmt::print("  species {}: n = {:.4g}, ux = {:.4g}, uy = {:.4g}, ", stream.species.name,
               stream.n * units.density, stream.ux * units.velocity(),
               stream.uy * units.velocity());
    if (has_z) {
      fmt::print("uz = {:.4g}, ", stream.uz * units.velocity());
    }
    if (stream.species.has_energy) {
      fmt::print("p = {:.4g}, ", stream.p * units.density * units.energy());
    }
    fmt::print("sound speed {:.4g}\n", stream.sound_speed() * units.velocity());
  }
  if (plasma.boltzmann) {
    fmt::print("  Boltzmann electrons {}: n = {:.4g}\n", plasma.boltzmann->name,
               plasma.boltzmann->density * units.density);
  }
  if (const auto j = cancelled_current(units, state);
      std::ranges::any_of(j, [](double part) { return part != 0; })) {
    fmt::print(
        "  This analysis cancels the net current, {}, with a fixed one.\n"
        "  `apem run` keeps it: what the curl of B does not hold oscillates at the plasma\n"
        "  frequency, so the run's growth may differ.\n",
        has_z ? fmt::format("jx = {:.4g}, jy = {:.4g} and jz = {:.4g}", j[0], j[1], j[2])
              : fmt::format("jx = {:.4g} and jy = {:.4g}", j[0], j[1]));
  }
  if (!plasma.transverse) {
    fmt::print("  The case never excites {}, so their waves are left out.\n",
               has_z ? "what points along y or z" : "nuy, Ey or Bz");
  }
  if (!plasma.steady()) {
    fmt::print(
        "  The species slip across B or feel friction, so this state is frozen rather than "
        "steady.\n");
  }
}

void print_finding(const Units& units, const Finding& finding, double unit_dt) {
  const auto& [state, waves, limit] = finding;
  print_state(units, state);
  if (waves.modes.back().constraints == 0) {
    fmt::print("  The scheme does not keep Gauss's law{}.\n",
               state.plasma.is_plane() ? ", or another constraint on the fields" : "");
  }
  if (waves.physical_growth() > 0) {
    fmt::print("  The equations themselves amplify a wave by {:.4g} a step.\n",
               waves.physical_growth());
  }
  if (waves.stable()) {
    fmt::print("  Stable: no numerical growth above {:.2g} a step.\n", waves.tolerance);
  } else {
    const Mode& fastest = waves.fastest();
    fmt::print("  Unstable: max|q| - 1 = {:.4g}, at xi h = {:.4g}{}.\n", fastest.growth,
               fastest.xi * state.plasma.h,
               state.plasma.is_plane() ? fmt::format(" along x and {:.4g} along y",
                                                     fastest.xi_y * state.plasma.width(1))
                                       : "");
  }
  if (limit == 0 || std::isinf(limit)) {
    fmt::print("  {} step tried is stable.\n", limit == 0 ? "Not even the shortest" : "Every");
  } else {
    fmt::print("  Largest stable step: {:.4g} (CFL number {:.3g})\n", limit * units.time,
               limit / unit_dt);
  }
}

void print_analysis(const Analysis& analysis, const Arguments& arguments) {
  if (arguments.has("json")) {
    fmt::print("{}\n", json_of(analysis).dump());
    return;
  }
  const Units& units = analysis.units;
  fmt::print("{} at lambda = {:.4g} with a step of {:.4g} (CFL number {:.3g}){}\n",
             analysis.scheme->name, analysis.findings.front().state.plasma.lambda,
             analysis.dt * units.time, analysis.dt / analysis.unit_dt,
             units.si ? ", in SI units" : "");
  if (!analysis.left_out.empty()) {
    fmt::print("A uniform, periodic plasma leaves out: {}.\n", fmt::join(analysis.left_out, ", "));
  }
  for (const Finding& finding : analysis.findings) {
    print_finding(units, finding, analysis.unit_dt);
  }
}

std::vector<LocalState> states_asked_for(const Case& setup, const Arguments& arguments) {
  const bool plane = setup.model.grid.is_plane();
  if (!plane) {
    refuse(arguments, {"at-y"}, "needs a CASE on a plane");
  } else if (arguments.has("at") != arguments.has("at-y")) {
    throw InputError("on a plane, --at and --at-y go together");
  }
  if (!arguments.has("at")) {
    return critical_states(setup);
  }
  const double x = arguments.number("at") / setup.units.length;
  return {plane ? local_state(setup, x, arguments.number("at-y") / setup.units.length)
                : local_state(setup, x)};
}

void analyse_case(const Arguments& arguments) {
  refuse(arguments, {"scheme", "lambda", "h", "gamma", "temperature", "dt", "xi"},
         "belongs to the paper's model; with a CASE, set its keys, as in --scheme.name=ap, "
         "--model.lambda=0 or --time.step=1e-6");
  refuse_plasma_options(arguments, "describes a plasma with no CASE; with one, set its keys");
  const Case setup(arguments.overridden(read_case(arguments.operands().front())));
  std::ranges::for_each(setup.warnings, warn);
  const Extremes extremes = survey(setup.model, setup.initial);
  Analysis analysis{setup.scheme, setup.units, setup.step_for(extremes), setup.step_limit(extremes),
                    left_out_of_analysis(setup)};
  for (const LocalState& state : states_asked_for(setup, arguments)) {
    analysis.add(state);
  }
  print_analysis(analysis, arguments);
}

NamedPlasma named_plasma(const Arguments& arguments) {
  const NamedPlasma usual;
  const Index cells_y = arguments.integer("cells-y", 0);
  NamedPlasma named{.kind = arguments.choice("plasma", plasma_kinds()),
                    .lambda = arguments.number("lambda"),
                    .h = arguments.number("h"),
                    .cells = arguments.integer("cells", cells_y > 0 ? cells_y : usual.cells),
                    .mass_ratio = arguments.number("mass-ratio", usual.mass_ratio),
                    .ion_temperature = arguments.number("ion-temperature", usual.ion_temperature),
                    .B = arguments.number("B", usual.B),
                    .angle = arguments.number("angle", usual.angle),
                    .along = arguments.number("along", usual.along),
                    .across = arguments.number("across", usual.across),
                    .energy = arguments.has("energy"),
                    .friction = arguments.number("friction", usual.friction),
                    .gas_friction = arguments.number("gas-friction", usual.gas_friction),
                    .electrostatic = arguments.has("electrostatic"),
                    .cells_y = cells_y,
                    .aspect = arguments.number("aspect", usual.aspect)};
  if (arguments.has("azimuth")) {
    named.azimuth = arguments.number("azimuth");
  }
  if (cells_y <= 0) {
    refuse(arguments, {"cells-y"}, "must be at least 1");
    refuse(arguments, {"aspect"}, "needs --cells-y");
  } else if (cells_y > 65'536 / std::max<Index>(named.cells, 1)) {
    throw InputError("--cells times --cells-y must be at most 65536");
  }
  if (named.cells > 65'536) {
    throw InputError("--cells must be at most 65536");
  }
  return named;
}

void analyse_plasma(const Arguments& arguments) {
  refuse_case_options(arguments);
  refuse(arguments, {"gamma", "temperature", "xi"},
         "belongs to the paper's model, not to --plasma");
  if (arguments.has("dt") && arguments.has("cfl")) {
    throw InputError("give --dt or --cfl, not both");
  }
  const SchemeInfo& scheme = find_scheme(arguments.text("scheme", "ap2"));
  const UniformPlasma plasma = named_plasma(arguments).plasma();
  const double unit_dt = declared_step(scheme, plasma);
  const double dt = arguments.number("dt", arguments.number("cfl", scheme.default_cfl) * unit_dt);
  Analysis analysis{.scheme = &scheme, .dt = dt, .unit_dt = unit_dt};
  analysis.add(uniform_state(plasma));
  print_analysis(analysis, arguments);
}

int analyse_stability(const Arguments& arguments) {
  if (!arguments.operands().empty()) {
    analyse_case(arguments);
  } else if (arguments.has("plasma")) {
    analyse_plasma(arguments);
  } else {
    analyse_model(arguments);
  }
  return status::fine;
}

}  // namespace

Command stability_command() {
  return {
      .name = "stability",
      .summary = "Find a scheme's growth rates and largest stable step",
      .operands = "[CASE]",
      .max_operands = 1,
      .options = {{"scheme", "S",
                   "classical, 010, 110, 101 or ap; with --plasma, any (default ap2)"},
                  {"lambda", "L", "the scaled Debye length"},
                  {"h", "H", "the grid spacing: wave numbers go up to pi/H"},
                  {"gamma", "G", "the viscosity is G H (0.5 for Rusanov's flux at T = 1)"},
                  {"temperature", "T", "p'(1) (default 1)"},
                  {"dt", "D", "with --xi: give the roots at this step; with --plasma: the step"},
                  {"xi", "XI", "the wave number"},
                  {"at", "X", "with a CASE: take the state here, not the critical ones"},
                  {"at-y", "Y", "and here along y, on a plane"},
                  {"plasma", "KIND", "two-fluid, electrons, hot-cold, two-ions or boltzmann"},
                  {"cells", "N", "its grid (default 64, or --cells-y)"},
                  {"cells-y", "N", "make that a plane, whose waves have every direction"},
                  {"aspect", "A", "the cells' height over their width (default 1)"},
                  {"mass-ratio", "M", "its electrons' mass, over the ions' (default 1)"},
                  {"ion-temperature", "T", "over the electrons' (default 1)"},
                  {"B", "B", "the size of its magnetic field (default 0)"},
                  {"angle", "DEGREES", "between B and x (default 90)"},
                  {"azimuth", "DEGREES",
                   "of B about x, from y towards z (default: By is 3/4 of Bz)"},
                  {"along", "U", "its drift along B"},
                  {"across", "U", "its drift across B"},
                  {"energy", "", "give each species an energy equation"},
                  {"friction", "NU", "the frequency of collisions between species"},
                  {"gas-friction", "NU", "that of collisions with a gas at rest"},
                  {"electrostatic", "", "take the electrostatic model"},
                  {"cfl", "C", "its CFL number (default: the scheme's)"},
                  {"json", "", "print JSON"}},
      .takes_overrides = true,
      .details =
          "With a CASE, it linearises the step of the case's scheme about uniform copies of its\n"
          "initial state, and with --plasma about that plasma. With neither, it solves the\n"
          "paper's polynomials P and Q.\n\n"
          "  apem stability --scheme ap --lambda 1e-4 --h 0.01 --gamma 0.5\n"
          "  apem stability --scheme 001 --lambda 1 --h 0.01 --gamma 0.5 --dt 1e-3 --xi 100\n"
          "  apem stability rarefaction --scheme.name=ap-robust --model.lambda=0\n"
          "  apem stability --plasma two-fluid --lambda 0 --h 1e4 --mass-ratio 1/1836 --B 1 "
          "--angle 45\n",
      .run = analyse_stability};
}

}  // namespace apem::cli
