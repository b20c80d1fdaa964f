#include "stability_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

namespace apem::cli {
namespace {

using Json = nlohmann::ordered_json;
using namespace stability;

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

/// Along x and y, and along z with three components.
std::vector<double> cancelled_current(const Units& units, const LocalState& state) {
  const double unit = units.charge * units.density * units.velocity();
  std::vector<double> current{state.current_x * unit, state.current_y * unit};
  if (state.plasma.three_components) {
    current.push_back(state.current_z * unit);
  }
  return current;
}

Json json_of(const StabilityAnalysis& analysis) {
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

void print_finding(const Units& units, const StabilityFinding& finding, double unit_dt) {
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

}  // namespace

void print_analysis(const StabilityAnalysis& analysis, bool as_json) {
  if (as_json) {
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
  for (const StabilityFinding& finding : analysis.findings) {
    print_finding(units, finding, analysis.unit_dt);
  }
}

void print_stable_step(const ViscousModel& model, bool as_json) {
  const auto [dt, xi] = max_stable_step(model);
  if (as_json) {
    fmt::print("{}\n", Json{{"max_stable_dt", dt}}.dump());
  } else if (dt == 0 || std::isinf(dt)) {
    fmt::print("{} step is stable.\n", dt == 0 ? "No" : "Every");
  } else {
    fmt::print("Largest stable step: {:.10g} ({:.6g} h), set by xi = {:.6g}\n", dt, dt / model.h,
               xi);
  }
}

void print_polynomials(const ViscousModel& model, double dt, double xi, bool as_json) {
  const auto [P, Q] = characteristic_roots(model, dt, xi);
  if (as_json) {
    fmt::print("{}\n", Json{{"P", json_of(P)}, {"Q", json_of(Q)}}.dump());
  } else {
    print_roots("P (electromagnetic)", P);
    print_roots("Q (electrostatic)", Q);
  }
}

}  // namespace apem::cli
