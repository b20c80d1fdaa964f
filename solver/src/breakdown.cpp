#include "breakdown.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/unknowns.hpp"

namespace apem {
namespace {

/// The cell that has the value of this index, or is nearest to it.
std::string place(const Case& setup, Index index) {
  const Grid& grid = setup.model.grid;
  const auto along = [&](std::size_t axis, Index cell) {
    return fmt::format("{} = {:.6g}{}", axis == 0 ? 'x' : 'y',
                       grid.along(axis).centre(cell) * setup.units.length,
                       setup.units.si ? " m" : "");
  };
  const Index i = std::min(grid.is_plane() ? index % grid.step(1) : index, grid.cells - 1);
  if (!grid.is_plane()) {
    return fmt::format("{} (cell {})", along(0, i), i);
  }
  const Index j = std::min(index / grid.step(1), grid.cells_y - 1);
  return fmt::format("{}, {} (cell {}, {})", along(0, i), along(1, j), i, j);
}

std::string shorter_step(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  return setup.fixed_step
             ? fmt::format("a time.step below {:.3g}, or none",
                           std::min(*setup.fixed_step,
                                    setup.cfl * setup.step_limit(simulation.extremes())) *
                               setup.units.time)
             : fmt::format("a time.cfl below {:g}", setup.cfl);
}

std::string advice(const Simulation& simulation) {
  return fmt::format("Try {}, or {}.", shorter_step(simulation),
                     simulation.setup().scheme->takes_vacuum
                         ? "initial data that are smoother and closer to neutral"
                         : "scheme.name = ap-robust, which keeps the density positive");
}

Breakdown breakdown(const Simulation& simulation, const std::string& what,
                    const std::string& remedy) {
  const Case& setup = simulation.setup();
  return Breakdown{fmt::format(
      "{}: the scheme {} broke down in step {}, at t = {:.6g}{}: {}. {}", setup.settings.origin(),
      setup.scheme->name, simulation.tally().steps + 1, simulation.state().time * setup.units.time,
      setup.units.si ? " s" : "", what, remedy)};
}

std::string first_fault(const Case& setup, const State& state) {
  const auto fields = state.unknowns();
  std::string fault;
  for (const Unknown& unknown : Unknowns(setup.model)) {
    fields[unknown.index]->for_each_index([&](Index k) {
      const double value = (*fields[unknown.index])[k];
      if (fault.empty() && !std::isfinite(value)) {
        fault = fmt::format("{} is not finite at {}", unknown.name, place(setup, k));
      } else if (fault.empty() && unknown.component == 0 && value < 0) {
        fault = fmt::format("{} is negative ({:.3g}) at {}", unknown.name,
                            value * unknown.scale(setup.units), place(setup, k));
      }
    });
  }
  return fault.empty() ? "the solution overflowed" : fault;
}

std::string fastest_fluid(const Case& setup, const State& state) {
  std::string found;
  double fastest = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const Species& species = setup.model.species[s];
    state.fluids[s].n.for_each_index([&](Index k) {
      const double n = state.fluids[s].n[k];
      const double sound =
          std::sqrt(species.gamma * pressure_in(setup.model, state, s, k) / n / species.mass);
      const double speed = std::hypot(state.fluids[s].qx[k],
                                      setup.model.grid.is_plane() ? state.fluids[s].qy[k] : 0) /
                               n +
                           sound;
      if (speed > fastest) {
        fastest = speed;
        found = fmt::format(", with species {} signalling at speed {:.3g} at {}", species.name,
                            speed * setup.units.velocity(), place(setup, k));
      }
    });
  }
  return found;
}

}  // namespace

Breakdown bad_state(const Simulation& simulation, const State& failed) {
  const Case& setup = simulation.setup();
  std::string remedy = advice(simulation);
  if (setup.model.boltzmann && std::isnan(failed.boltzmann_n[0])) {
    remedy += " Boltzmann electrons also fail where the other charges leave them none to cancel.";
  }
  return breakdown(simulation, first_fault(setup, failed), remedy);
}

Breakdown collapsed_step(const Simulation& simulation, double dt) {
  const Case& setup = simulation.setup();
  return breakdown(simulation,
                   fmt::format("the step collapsed to {:.3g}{}", dt * setup.units.time,
                               fastest_fluid(setup, simulation.state())),
                   advice(simulation));
}

Breakdown failed_step(const Simulation& simulation, const std::string& cause) {
  return breakdown(simulation, cause,
                   fmt::format("Try {}, or a larger scheme.tolerance.", shorter_step(simulation)));
}

Breakdown out_of_steps(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  return breakdown(simulation,
                   fmt::format("the step shrank to {:.3g}{}, and the run used up its {} steps",
                               simulation.tally().last_step * setup.units.time,
                               fastest_fluid(setup, simulation.state()), setup.max_steps),
                   "Try a higher run.max_steps.");
}

}  // namespace apem
