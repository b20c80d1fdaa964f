// The energy W obeys dW/dt = [Ey Bz + Σ qx (M u²/2 + e′)] at the left less the same at the right.
// Two parts of that flux can dwarf the rest, and are taken exactly from what the scheme conserves:
// that of a uniform Bz from the magnetic flux in the box, and that of a uniform energy per particle
// from the mass that entered. Only the remainder is a rate to integrate.
#include "apem/solver/budget.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "energy.hpp"

namespace apem {
namespace {

// A gain counts from this fraction of the free energy.
constexpr double tolerated_gain = 0.05;
// Four times what the published AP scheme makes of a smooth profile on 64 cells.
constexpr double settling_error = 0.01;

bool is_open(const Model& model) { return model.grid.boundary == Boundary::open; }

double outer_Bz(const Model& model) {
  return std::midpoint(model.outer_Bz_left, model.outer_Bz_right);
}

/// The total, less what a uniform Bz holds whatever happens: its rounding could hide all the rest.
double changeable(const Model& model, const Energy& energy) {
  const double b = is_open(model) ? energy.mean_Bz - outer_Bz(model) : 0;
  return energy.free() + energy.internal + b * b * model.grid.length() / 2;
}

/// The integral of the pressure, or more.
double heat_of(const Simulation& simulation, const Energy& energy) {
  const Model& model = simulation.setup().model;
  double heat = std::abs(energy.internal);
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    heat += model.species[s].temperature * total_mass(model.grid, simulation.state().fluids[s]);
  }
  return heat;
}

/// What rounding can do to the energy of a large pressure or a large uniform Bz.
double rounding_of(const Simulation& simulation, const Energy& energy) {
  const double error =
      std::numeric_limits<double>::epsilon() * static_cast<double>(100 + simulation.tally().steps);
  return error * (heat_of(simulation, energy) + error * energy.uniform_magnetic);
}

/// A plasma at rest over an uneven background settles into the scheme's own equilibrium, whose
/// energy is off by a little of what the uneven pressure holds. On the way it may dip below that,
/// and win back some of what it had `lost`.
double settling_of(const Simulation& simulation, const Energy& energy, double lost) {
  const Model& model = simulation.setup().model;
  const double length = model.grid.length();
  double uneven = energy.internal;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    if (const double mass = total_mass(model.grid, simulation.state().fluids[s]); mass > 0) {
      uneven -= length * internal_energy(model.species[s], mass / length);
    }
  }
  uneven = std::max(uneven, 0.0);
  return settling_error * uneven + std::clamp(lost, 0.0, tolerated_gain * uneven);
}

/// An explicit scheme holds fields and currents half a step apart. So its energy swings about one
/// that it conserves, by δ/2 times the power that passes between them, and that is no gain.
double swing_of(const Simulation& simulation, const Energy& energy) {
  const Case& setup = simulation.setup();
  if (setup.scheme->asymptotic_preserving) {
    return 0;
  }
  const State& state = simulation.state();
  double to_light = 0;
  for (Index k = 0; k < setup.model.grid.cells; ++k) {
    to_light += state.Ey[k] * (state.Bz[k + 1] - state.Bz[k]);
  }
  const double plasma_frequency =
      std::sqrt(simulation.extremes().omega_squared) / setup.model.lambda;
  const double power = std::abs(to_light) + plasma_frequency * (energy.kinetic + energy.electric);
  // A swing as large as the energy itself is that of an unstable step.
  return std::min(setup.step_for(simulation.extremes()) / 2 * power, 0.9 * energy.free());
}

/// The values of the record with this name, if it has that many.
template <std::size_t count>
std::optional<std::array<double, count>> record_of(const std::vector<Column>& records,
                                                   std::string_view name) {
  const auto found = std::ranges::find(records, name, &Column::name);
  if (found == records.end() || found->values.size() != count) {
    return {};
  }
  std::array<double, count> values{};
  std::ranges::copy(found->values, values.begin());
  return values;
}

std::optional<EnergyGain> gain_in(const std::vector<Column>& records, std::string_view name) {
  const auto values = record_of<6>(records, name);
  if (!values) {
    return {};
  }
  const auto [since, time, amount, free, x, widespread] = *values;
  return EnergyGain{since, time, amount, free, x, widespread != 0};
}

}  // namespace

double carried_energy(const Species& species, const Fluid& fluid, Index k) {
  const double n = fluid.n[k];
  if (!(n > 0)) {
    return 0;
  }
  const double ux = fluid.qx[k] / n;
  const double uy = fluid.qy[k] / n;
  const double enthalpy = (internal_energy(species, n) +
                           (species.gamma == 1 ? species.temperature * n : species.pressure(n))) /
                          n;
  return species.mass * (ux * ux + uy * uy) / 2 + enthalpy;
}

EnergyBudget::EnergyBudget(const Simulation& simulation, const std::vector<Column>& saved)
    : suspect_(gain_in(saved, "suspected gain")), gain_(gain_in(saved, "energy gain")) {
  const Model& model = simulation.setup().model;
  const State& state = simulation.state();
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    streams_.push_back(streams_of(model, state, s));
  }
  waves_ = waves_of(model, state);

  if (const auto sums = record_of<8>(saved, "energy budget")) {
    const auto [time, energy, Bz, inflow, doubt, most_free, low, low_time] = *sums;
    sums_ = {time, energy, Bz, inflow, doubt, most_free, low, low_time};
    return;
  }
  const Energy energy = energy_of(model, state);
  sums_ = {.start_time = state.time,
           .start_energy = changeable(model, energy),
           .start_Bz = energy.mean_Bz,
           .most_free = energy.free(),
           .low = swing_of(simulation, energy),
           .low_time = state.time};
}

std::vector<Column> EnergyBudget::records() const {
  const auto [time, energy, Bz, inflow, doubt, most_free, low, low_time] = sums_;
  std::vector<Column> records{
      {"energy budget", {time, energy, Bz, inflow, doubt, most_free, low, low_time}}};
  for (const auto& [name, gain] : {std::pair{"suspected gain", suspect_}, {"energy gain", gain_}}) {
    if (gain) {
      const auto [since, until, amount, free, x, widespread] = *gain;
      records.push_back({name, {since, until, amount, free, x, widespread ? 1.0 : 0.0}});
    }
  }
  return records;
}

EnergyBudget::Streams EnergyBudget::streams_of(const Model& model, const State& state,
                                               std::size_t species) {
  const Fluid& fluid = state.fluids[species];
  const auto at = [&](Index k, double inwards) {
    return Stream{fluid.n[k], inwards * fluid.qx[k],
                  carried_energy(model.species[species], fluid, k)};
  };
  return {at(0, 1), at(model.grid.cells - 1, -1), fluid.entered};
}

EnergyBudget::Waves EnergyBudget::waves_of(const Model& model, const State& state) {
  const Index cells = model.grid.cells;
  return {{state.Ey[0], state.Bz[0] - outer_Bz(model)},
          {-state.Ey[cells - 1], state.Bz[cells] - outer_Bz(model)}};
}

void EnergyBudget::follow(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  if (!is_open(setup.model)) {
    return;
  }
  const double dt = simulation.tally().last_step;
  for (std::size_t s = 0; s < streams_.size(); ++s) {
    const Streams now = streams_of(setup.model, simulation.state(), s);
    add(streams_[s], now, dt);
    streams_[s] = now;
  }
  // Backward Euler feels only the new fields, and no AP scheme need feel the initial Ey for long.
  const bool implicit = setup.scheme->asymptotic_preserving &&
                        (setup.scheme->order == 1 || simulation.tally().steps == 1);
  const Waves now = waves_of(setup.model, simulation.state());
  add(waves_.left, now.left, setup.model, dt, implicit);
  add(waves_.right, now.right, setup.model, dt, implicit);
  waves_ = now;
}

void EnergyBudget::add(const Streams& before, const Streams& after, double dt) {
  const auto total = [&](const auto& of) {
    return of(before.left) + of(before.right) + of(after.left) + of(after.right);
  };
  const double n = total([](const Stream& stream) { return stream.n; });
  if (!(n > 0)) {
    return;
  }
  const double mean = total([](const Stream& at) { return at.n * at.energy_each; }) / n;
  const double spread =
      total([&](const Stream& at) { return at.n * std::abs(at.energy_each - mean); }) / n;
  const auto rest = [&](const Stream& at) { return at.inflow * (at.energy_each - mean); };
  const double entered = after.entered - before.entered;
  const double unseen = entered - dt / 2 * total([](const Stream& at) { return at.inflow; });
  sums_.inflow += mean * entered + dt / 2 * total(rest);
  sums_.doubt += std::abs(unseen) * spread + dt / 2 *
                                                 (std::abs(rest(after.left) - rest(before.left)) +
                                                  std::abs(rest(after.right) - rest(before.right)));
}

/// Faraday's law over the half cell gives Ey on the boundary, whatever condition holds there.
void EnergyBudget::add(const Wave& before, const Wave& after, const Model& model, double dt,
                       bool implicit) {
  const double h = model.grid.h();
  const double b = implicit ? after.b : (before.b + after.b) / 2;
  const double Ey = implicit ? after.Ey : (before.Ey + after.Ey) / 2;
  sums_.inflow += b * dt * Ey + h / 4 * (after.b - before.b) * (after.b + before.b);
  sums_.doubt +=
      dt / 2 * std::abs(after.Ey - before.Ey) * std::max(std::abs(before.b), std::abs(after.b));
  // Where light outruns the step, a stage's fields need not lie between those at the two ends.
  if (!implicit && dt > model.lambda * h) {
    sums_.doubt +=
        dt * std::abs(after.b - before.b) * std::max(std::abs(before.Ey), std::abs(after.Ey));
  }
}

Balance EnergyBudget::balance(const Simulation& simulation) const {
  const Model& model = simulation.setup().model;
  const Energy energy = energy_of(model, simulation.state());
  const double with_flux =
      is_open(model) ? outer_Bz(model) * (energy.mean_Bz - sums_.start_Bz) * model.grid.length()
                     : 0;
  return {.energy = energy,
          .entered = sums_.inflow + with_flux,
          .dissipated = sums_.start_energy - changeable(model, energy) + sums_.inflow,
          .doubt = sums_.doubt};
}

bool EnergyBudget::audit(const Simulation& simulation, const Balance& balance, bool last) {
  sums_.most_free = std::max(sums_.most_free, balance.energy.free());
  if (gain_) {
    return false;
  }
  // From the lowest point, so that what a shock once took does not excuse a later gain.
  const double time = simulation.state().time;
  const double made = -balance.dissipated - balance.doubt;
  const double swing = swing_of(simulation, balance.energy);
  const double gained = made - swing - sums_.low;
  if (made + swing <= sums_.low) {
    sums_.low = made + swing;
    sums_.low_time = time;
  }
  const double tolerated = tolerated_gain * sums_.most_free;
  if (!suspect_ && gained > tolerated &&
      gained > tolerated + rounding_of(simulation, balance.energy) +
                   settling_of(simulation, balance.energy, -sums_.low)) {
    const EnergySource source = find_energy_source(simulation);
    suspect_ = {
        .since = sums_.low_time, .time = time, .x = source.x, .widespread = source.widespread};
  }
  if (!suspect_) {
    return false;
  }
  suspect_->amount = std::max(suspect_->amount, gained);
  suspect_->free = sums_.most_free;
  if (suspect_->amount < tolerated / 2) {
    suspect_.reset();
  } else if (suspect_->amount >
             tolerated + (last ? 0 : tolerated_gain * heat_of(simulation, balance.energy))) {
    gain_ = std::exchange(suspect_, {});
  }
  return gain_.has_value();
}

}  // namespace apem
