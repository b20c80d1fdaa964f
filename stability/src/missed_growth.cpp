#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "apem/solver/simulation.hpp"
#include "case_warnings.hpp"
#include "linear_system.hpp"
#include "linearisation.hpp"
#include "seeded_wave.hpp"

namespace apem::stability {
namespace {

/// The cell where charged species stream past each other most strongly, if any do.
std::optional<Index> streaming_cell(const Case& setup) {
  const std::vector<Species>& species = setup.model.species;
  const std::vector<Fluid>& fluids = setup.initial.fluids;
  std::optional<Index> found;
  double strongest = 0;
  for (std::size_t a = 0; a < species.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      for (Index k = 0; k < setup.model.grid.cells; ++k) {
        const double na = fluids[a].n[k];
        const double nb = fluids[b].n[k];
        if (na <= species[a].vacuum_density || nb <= species[b].vacuum_density) {
          continue;
        }
        const double slip = (velocity_in(setup, a, k) - velocity_in(setup, b, k)).norm();
        const double strength = slip * slip /
                                (species[a].mass / (na * species[a].charge * species[a].charge) +
                                 species[b].mass / (nb * species[b].charge * species[b].charge));
        if (strength > strongest) {
          strongest = strength;
          found = k;
        }
      }
    }
  }
  return found;
}

/// A cold plasma with no flow along x takes one short step, and only then its long ones.
double settled_step(const Case& setup) {
  Simulation simulation(setup);
  const double first = setup.step_for(simulation.extremes());
  simulation.step();
  const double step = std::max(first, setup.step_for(simulation.extremes()));
  return setup.end_time / std::max(1.0, std::ceil(setup.end_time / step - 1e-9));
}

/// The scheme's rate for one wave, over the exact one.
class RateShare {
 public:
  RateShare(const SchemeInfo& scheme, const UniformPlasma& plasma, double xi)
      : wave_(static_cast<Index>(std::ceil(64 * xi * plasma.h / (2 * std::numbers::pi)))),
        grid_(scheme, fitted(plasma, 2 * std::numbers::pi * static_cast<double>(wave_) / xi)),
        exact_(physical_growth_rate(plasma, xi)) {}

  double at(double dt) {
    const auto roots = sorted_eigenvalues(Linearisation(grid_, dt).restriction(wave_).matrix);
    return std::log(std::abs(roots.front())) / dt / exact_;
  }

 private:
  /// A grid of this length and nearly the same spacing. More cells would change no rate.
  static UniformPlasma fitted(UniformPlasma plasma, double length) {
    plasma.cells = 2 * std::min<Index>(std::lround(length / plasma.h / 2), 1024);
    plasma.h = length / static_cast<double>(plasma.cells);
    return plasma;
  }

  Index wave_;
  PeriodicPlasma grid_;
  double exact_;
};

std::string step_advice(const Case& setup, double dt) {
  return fmt::format("time.{} = {:.2g}", setup.fixed_step ? "step" : "max_step",
                     dt * setup.units.time);
}

std::optional<std::string> wrong_rate(const Case& setup, const LocalState& state,
                                      const SeededWave& wave) {
  constexpr double tolerated = 0.1;
  constexpr double aimed_at = 0.02;
  const double dt = settled_step(setup);
  RateShare share(*setup.scheme, state.plasma, wave.xi);
  const double found = share.at(dt);
  if (!(std::abs(found - 1) > tolerated)) {
    return std::nullopt;
  }
  // What a step this short still gets wrong is the grid's doing.
  const double shortest = std::min(dt, 0.002 / wave.rate);
  const double best = share.at(shortest);
  double enough = dt;
  while (enough > shortest && !(std::abs(share.at(enough) - best) < aimed_at)) {
    enough /= 2;
  }
  const double length = 2 * std::numbers::pi / wave.xi;
  std::string advice = enough < dt ? "Set " + step_advice(setup, enough) + " or less" : "";
  if (std::abs(best - 1) > tolerated - aimed_at) {
    advice += fmt::format("{} grid.cells, as the wave spans only {:.3g}",
                          advice.empty() ? "Raise" : ", and raise", length / state.plasma.h);
  }
  const Units& units = setup.units;
  return fmt::format(
      "the run will {} an instability of the streams at x = {:.4g}: a seeded wave of length {:.4g} "
      "grows at the rate {:.3g}, but at a step of {:.3g} scheme {} gives {:.3g}. {}",
      found < 1 ? "miss the growth of" : "overstate", state.x * units.length, length * units.length,
      wave.rate / units.time, dt * units.time, setup.scheme->name, found * wave.rate / units.time,
      advice);
}

/// Buneman's kind: the drift is the current itself, which a step that skips its oscillation stops.
std::optional<std::string> stopped_drift(const Case& setup, const LocalState& state) {
  if (state.current_x == 0 || setup.model.lambda == 0) {
    return std::nullopt;
  }
  const UniformPlasma plasma = less_current(state.plasma, {0, state.current_y, state.current_z});
  const double frequency = std::sqrt(omega_squared(plasma)) / plasma.lambda;
  if (!leading_wave(setup, plasma, streaming_time(setup, plasma))) {
    return std::nullopt;
  }
  const double dt = settled_step(setup);
  if (dt * frequency <= 1) {
    return std::nullopt;
  }
  return fmt::format(
      "the run will miss the growth of an instability of the streams at x = {:.4g}: their drift is "
      "a net current, which oscillates at the plasma frequency, and a step of {:.3g}/ωp damps it "
      "away. Set {} or less",
      state.x * setup.units.length, dt * frequency, step_advice(setup, 0.1 / frequency));
}

}  // namespace

double streaming_time(const Case& setup, const UniformPlasma& plasma) {
  const auto force = [&](const Stream& stream) { return felt_field(plasma, stream).norm(); };
  const double strongest = most_of(plasma, force);
  const double turning = most_of(plasma, [&](const Stream& stream) {
    const double gyration =
        stream.species.charge * magnetic_field(plasma).norm() / stream.species.mass;
    return force(stream) > strongest / 10 ? std::numbers::pi / 2 / std::abs(gyration) : 0;
  });
  return std::min(
      {setup.end_time, strongest > 0 ? turning : setup.end_time, 1 / slowing_rate(plasma)});
}

std::optional<std::string> missed_growth_warning(const Case& setup) {
  const std::optional<Index> cell = streaming_cell(setup);
  if (!cell) {
    return std::nullopt;
  }
  try {
    const LocalState state = local_state(setup, setup.model.grid.centre(*cell));
    // A run keeps its net current, and oscillates about the state that has none.
    LocalState mean = state;
    mean.plasma = less_current(state.plasma, net_current(state.plasma));
    const auto wave = leading_wave(setup, mean.plasma, streaming_time(setup, mean.plasma));
    return wave ? wrong_rate(setup, mean, *wave) : stopped_drift(setup, state);
  } catch (const std::runtime_error&) {
    // Advice must not stop a run, which reports its own troubles.
    return std::nullopt;
  }
}

}  // namespace apem::stability
