#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <tuple>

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
      setup.model.background.for_each_index([&](Index k) {
        const double na = fluids[a].n[k];
        const double nb = fluids[b].n[k];
        if (na <= species[a].vacuum_density || nb <= species[b].vacuum_density) {
          return;
        }
        const double slip = (velocity_in(setup, a, k) - velocity_in(setup, b, k)).norm();
        const double strength = slip * slip /
                                (species[a].mass / (na * species[a].charge * species[a].charge) +
                                 species[b].mass / (nb * species[b].charge * species[b].charge));
        if (strength > strongest) {
          strongest = strength;
          found = k;
        }
      });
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
  RateShare(const SchemeInfo& scheme, const UniformPlasma& plasma, WaveVector xi)
      : wave_(periods(xi, xi.x * plasma.h), periods(xi, xi.y * plasma.width(1))),
        grid_(scheme, fitted(plasma, xi)),
        exact_(physical_growth_rate(plasma, xi)) {}

  double at(double dt) {
    const auto roots = sorted_eigenvalues(Linearisation(grid_, dt).restriction(wave_).matrix);
    return std::log(std::abs(roots.front())) / dt / exact_;
  }

 private:
  static bool is_oblique(WaveVector xi) { return xi.x != 0 && xi.y != 0; }

  /// Enough of them for a whole number of cells to fit closely. `turn` is the phase across one.
  static Index periods(WaveVector xi, double turn) {
    const double count = (is_oblique(xi) ? 32 : 64) * std::abs(turn) / (2 * std::numbers::pi);
    return std::lround(std::copysign(std::ceil(count), turn));
  }

  /// A grid that holds those periods, of nearly the same spacing. More cells would change no rate.
  [[nodiscard]] UniformPlasma fitted(UniformPlasma plasma, WaveVector xi) const {
    const auto fit = [&](Index count, double number, double width) -> std::pair<Index, double> {
      if (count == 0) {
        return {1, width};
      }
      const double length = 2 * std::numbers::pi * static_cast<double>(count) / number;
      const Index cells =
          2 * std::min<Index>(std::lround(length / width / 2), is_oblique(xi) ? 64 : 1024);
      return {cells, length / static_cast<double>(cells)};
    };
    const auto [rows, height] = fit(wave_.y, xi.y, plasma.width(1));
    std::tie(plasma.cells, plasma.h) = fit(wave_.x, xi.x, plasma.h);
    if (plasma.is_plane()) {
      plasma.cells_y = rows;
      plasma.aspect = height / plasma.h;
    }
    return plasma;
  }

  Harmonic wave_;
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
  const double length = 2 * std::numbers::pi / wave.xi.size();
  std::string advice = enough < dt ? "Set " + step_advice(setup, enough) + " or less" : "";
  if (std::abs(best - 1) > tolerated - aimed_at) {
    const double turn_x = std::abs(wave.xi.x) * state.plasma.h;
    const double turn_y = std::abs(wave.xi.y) * state.plasma.width(1);
    advice += fmt::format("{} grid.cells{}, as the wave spans only {:.3g}",
                          advice.empty() ? "Raise" : ", and raise", turn_y > turn_x ? "_y" : "",
                          2 * std::numbers::pi / std::max(turn_x, turn_y));
  }
  const Units& units = setup.units;
  return fmt::format(
      "the run will {} an instability of the streams at {}: a seeded wave of length {:.4g} "
      "grows at the rate {:.3g}, but at a step of {:.3g} scheme {} gives {:.3g}. {}",
      found < 1 ? "miss the growth of" : "overstate", position_words(state, units),
      length * units.length, wave.rate / units.time, dt * units.time, setup.scheme->name,
      found * wave.rate / units.time, advice);
}

/// The current along the grid in cell k, unless the curl of Bz holds most of it.
Vector3 unheld_current(const Case& setup, const LocalState& state, Index k) {
  Vector3 current = along_grid(state.plasma, {state.current_x, state.current_y, state.current_z});
  const Grid& grid = setup.model.grid;
  if (!grid.is_plane()) {
    return current;
  }
  const Field& Bz = setup.initial.Bz;
  const Index up = grid.step(1);
  const Vector3 held((Bz[k + up] + Bz[k + up + 1] - Bz[k] - Bz[k + 1]) / (2 * grid.width(1)),
                     (Bz[k] + Bz[k + up] - Bz[k + 1] - Bz[k + up + 1]) / (2 * grid.h()), 0);
  return (current - held).norm() > current.norm() / 2 ? current : Vector3::Zero();
}

/// Buneman's kind: the drift is the current itself, which a step that skips its oscillation stops.
std::optional<std::string> stopped_drift(const Case& setup, const LocalState& state, Index k) {
  const Vector3 unheld = unheld_current(setup, state, k);
  if (unheld == Vector3::Zero() || setup.model.lambda == 0) {
    return std::nullopt;
  }
  const UniformPlasma plasma = less_current(
      state.plasma, Vector3(state.current_x, state.current_y, state.current_z) - unheld);
  const double frequency = std::sqrt(omega_squared(plasma)) / plasma.lambda;
  if (!leading_wave(setup, plasma, streaming_time(setup, plasma))) {
    return std::nullopt;
  }
  const double dt = settled_step(setup);
  if (dt * frequency <= 1) {
    return std::nullopt;
  }
  return fmt::format(
      "the run will miss the growth of an instability of the streams at {}: their drift is "
      "a net current, which oscillates at the plasma frequency, and a step of {:.3g}/ωp damps it "
      "away. Set {} or less",
      position_words(state, setup.units), dt * frequency, step_advice(setup, 0.1 / frequency));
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
    const LocalState state = state_of_cell(setup, *cell);
    // A run keeps its net current, and oscillates about the state that has none.
    LocalState mean = state;
    mean.plasma = less_current(state.plasma, net_current(state.plasma));
    const auto wave = leading_wave(setup, mean.plasma, streaming_time(setup, mean.plasma));
    return wave ? wrong_rate(setup, mean, *wave) : stopped_drift(setup, state, *cell);
  } catch (const std::runtime_error&) {
    // Advice must not stop a run, which reports its own troubles.
    return std::nullopt;
  }
}

}  // namespace apem::stability
