#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "run_output.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

std::string energy_text(const Units& units, double energy) {
  return fmt::format("{:.3g}{}", energy * energy_unit(units), units.si ? " J/m²" : "");
}

std::string share_text(double part, double whole) {
  const double ratio = part / whole;
  return ratio < 9.995 ? fmt::format("{:.3g}% of", 100 * ratio)
                       : fmt::format("{:.3g} times", ratio);
}

std::string_view ways_in(const Model& model) {
  return has(model, Feature::sources) || has(model, Feature::forces)
             ? "in all, sources and forces included"
             : "through the ends";
}

std::string energy_line(const Simulation& simulation, const EnergyBudget& budget) {
  const Units& units = simulation.setup().units;
  const Balance balance = budget.balance(simulation);
  const double lost = std::abs(balance.dissipated);
  std::string line = "Energy";
  if (budget.start_time() > 0) {
    line += " since the restart at t = " + moment_text(units, budget.start_time());
  }
  const double rounding = 1e-13 * (balance.energy.free() + std::abs(balance.energy.internal));
  if (balance.dissipated < 0 && lost < balance.doubt + rounding) {
    line +=
        fmt::format(": balanced to within {}", energy_text(units, std::max(lost, balance.doubt)));
  } else {
    line += fmt::format(": {} {}", energy_text(units, lost),
                        balance.dissipated < 0 ? "gained" : "dissipated");
    if (balance.doubt > lost / 10) {
      line += fmt::format(" (± {})", energy_text(units, balance.doubt));
    }
    // Below this, all that moves is the rounding of the pressure.
    if (budget.most_free() > 1e-24 * std::abs(balance.energy.internal)) {
      line += fmt::format(", {} the peak in flow and waves", share_text(lost, budget.most_free()));
    }
  }
  if (const Model& model = simulation.setup().model; exchanges_energy(model)) {
    line += fmt::format("; {} {} {}", energy_text(units, std::abs(balance.entered)),
                        balance.entered < 0 ? "left" : "entered", ways_in(model));
  }
  return line;
}

std::string resolution_line(const Model& model, const Resolution& found) {
  const auto shown = [](double value) {
    return std::isinf(value) ? "∞" : fmt::format("{:.3g}", value);
  };
  std::string line = fmt::format("Resolution: δ·ωp = {}, δ·ωc = {}", shown(found.step_omega_p),
                                 shown(found.step_omega_c));
  if (has(model, Feature::friction)) {
    line += ", δ·collision rate = " + shown(found.step_collision_rate);
  }
  line += ", h/Debye length = " + shown(found.h_over_debye_length);
  return model.electrostatic ? line : line + ", h/skin depth = " + shown(found.h_over_skin_depth);
}

}  // namespace

std::string moment_text(const Units& units, double time) {
  return fmt::format("{:.6g}{}", time * units.time, units.si ? " s" : "");
}

std::string gain_text(const Case& setup, const EnergyGain& gain) {
  const Units& units = setup.units;
  return fmt::format(
      "energy from nowhere, {} x = {:.4g}{}: the scheme {} began to make it between t = {} and {}, "
      "and has made at least {}, {} the peak in flow and waves. Do not trust what follows; try {}",
      gain.widespread ? "over a wide region and fastest near" : "near", gain.x * units.length,
      units.si ? " m" : "", setup.scheme->name, moment_text(units, gain.since),
      moment_text(units, gain.time), energy_text(units, gain.amount),
      share_text(gain.amount, gain.free),
      gain.widespread ? "a shorter step, or another scheme"
                      : "another scheme, or more cells across any sharp edge there");
}

void print_outcome(const Simulation& simulation, const History& history, const RunLog& log,
                   const std::filesystem::path& folder) {
  const Case& setup = simulation.setup();
  const Tally& tally = simulation.tally();
  print_result(fmt::format(
      "{} on {} cells: t = {} after {} step{} and {:.3g} s of CPU; Gauss residual {:.2g}",
      setup.scheme->name, setup.model.grid.cells, moment_text(setup.units, simulation.state().time),
      tally.steps, tally.steps == 1 ? "" : "s", tally.cpu_seconds,
      gauss_residual(setup.model, simulation.state())));
  print_result(energy_line(simulation, history.budget()));
  if (!setup.model.species.empty()) {
    print_result(resolution_line(setup.model, resolution_of(simulation, log.initial_scales)));
  }
  print_result(fmt::format("{}: {}", simulation.finished() ? "Results" : "The last good state",
                           (folder / "final.csv").string()));
}

}  // namespace apem::cli
