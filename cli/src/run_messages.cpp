#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "run_output.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

std::string energy_text(const Case& setup, double energy) {
  const std::string number = fmt::format("{:.3g}", energy * energy_unit(setup));
  return setup.units.si ? fmt::format("{} {}", number, energy_symbol(setup.model.grid)) : number;
}

std::string share_text(double part, double whole) {
  const double ratio = part / whole;
  if (ratio < 1e-5) {
    return fmt::format("{:.2g} of", ratio);
  }
  return ratio < 9.995 ? fmt::format("{:.3g}% of", 100 * ratio)
                       : fmt::format("{:.3g} times", ratio);
}

std::string_view ways_in(const Model& model) {
  if (has(model, Feature::sources) || has(model, Feature::forces)) {
    return "in all, sources and forces included";
  }
  return model.grid.is_plane() ? "through the sides" : "through the ends";
}

std::string energy_line(const Simulation& simulation, const History& history) {
  const EnergyBudget& budget = history.budget();
  const Case& setup = simulation.setup();
  const Balance balance = history.balance(simulation);
  const double lost = std::abs(balance.dissipated);
  std::string line = "Energy";
  if (budget.start_time() > 0) {
    line += " since the restart at t = " + moment_text(setup.units, budget.start_time());
  }
  const double rounding = 1e-13 * (balance.energy.free() + std::abs(balance.energy.internal));
  if (lost <= rounding + (balance.dissipated < 0 ? balance.doubt : 0)) {
    const double within = std::max(lost, balance.doubt);
    line += ": balanced to within " + energy_text(setup, within);
    if (const double held = budget.most_free() + std::abs(balance.energy.internal);
        within > 0 && held > 0) {
      line += fmt::format(", {} the energy in flow, waves and heat", share_text(within, held));
    }
  } else {
    line += fmt::format(": {} {}", energy_text(setup, lost),
                        balance.dissipated < 0 ? "gained" : "dissipated");
    if (balance.doubt > lost / 10) {
      line += fmt::format(" (± {})", energy_text(setup, balance.doubt));
    }
    // Below this, all that moves is the rounding of the pressure.
    if (budget.most_free() > 1e-24 * std::abs(balance.energy.internal)) {
      line += fmt::format(", {} the peak in flow and waves", share_text(lost, budget.most_free()));
    }
  }
  if (const Model& model = setup.model; exchanges_energy(model)) {
    line += fmt::format("; {} {} {}", energy_text(setup, std::abs(balance.entered)),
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
  const auto widths = [&](double along_x, double along_y) {
    return model.grid.is_plane() ? shown(along_x) + " × " + shown(along_y) : shown(along_x);
  };
  line += ", h/Debye length = " + widths(found.h_over_debye_length, found.hy_over_debye_length);
  return model.electrostatic
             ? line
             : line +
                   ", h/skin depth = " + widths(found.h_over_skin_depth, found.hy_over_skin_depth);
}

std::string progress_line(const Simulation& simulation, const Reading& reading) {
  const Case& setup = simulation.setup();
  const Grid& grid = setup.model.grid;
  const State& state = simulation.state();
  const Tally& tally = simulation.tally();
  std::string line = fmt::format(
      "{} on {}{} cells: t = {} after {} step{} and {:.3g} s of CPU; Gauss residual {:.2g}",
      setup.scheme->name, grid.cells, grid.is_plane() ? fmt::format(" × {}", grid.cells_y) : "",
      moment_text(setup.units, state.time), tally.steps, tally.steps == 1 ? "" : "s",
      tally.cpu_seconds, reading.gauss_residual);
  if (grid.is_plane()) {
    line += fmt::format(", ∇·B {:.2g}", reading.divergence_of_B);
  }
  if (tally.iterations > 0 && tally.steps > 0) {
    line += fmt::format("; {:.3g} iterations a step",
                        static_cast<double>(tally.iterations) / static_cast<double>(tally.steps));
  }
  return line;
}

}  // namespace

std::string moment_text(const Units& units, double time) {
  return fmt::format("{:.6g}{}", time * units.time, units.si ? " s" : "");
}

std::string place_text(const Case& setup, double x, double y) {
  const double unit = setup.units.length;
  return setup.model.grid.is_plane() ? fmt::format("x = {:.4g}, y = {:.4g}", x * unit, y * unit)
                                     : fmt::format("x = {:.4g}", x * unit);
}

std::string gain_text(const Case& setup, const EnergyGain& gain) {
  const Units& units = setup.units;
  return fmt::format(
      "energy from nowhere, {} {}{}: the scheme {} began to make it between t = {} and {}, "
      "and has made at least {}, {} the peak in flow and waves. Do not trust what follows; try {}",
      gain.widespread ? "over a wide region and fastest near" : "near",
      place_text(setup, gain.x, gain.y), units.si ? " m" : "", setup.scheme->name,
      moment_text(units, gain.since), moment_text(units, gain.time),
      energy_text(setup, gain.amount), share_text(gain.amount, gain.free),
      gain.widespread ? "a shorter step, or another scheme"
                      : "another scheme, or more cells across any sharp edge there");
}

void print_outcome(const Simulation& simulation, const History& history, const RunLog& log,
                   const std::filesystem::path& folder) {
  const Case& setup = simulation.setup();
  print_result(progress_line(simulation, history.reading(simulation)));
  print_result(energy_line(simulation, history));
  if (!setup.model.species.empty()) {
    print_result(resolution_line(setup.model, log.resolution));
  }
  print_result(fmt::format("{}: {}", simulation.finished() ? "Results" : "The last good state",
                           (folder / "final.csv").string()));
}

}  // namespace apem::cli
