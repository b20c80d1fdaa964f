#include "apem/solver/budget.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "boundaries.hpp"
#include "energy.hpp"
#include "energy_exchange.hpp"

namespace apem {
namespace {

// A gain counts from this fraction of the free energy.
constexpr double tolerated_gain = 0.05;
// Four times what the published AP scheme makes of a smooth profile on 64 cells.
constexpr double settling_error = 0.01;

bool is_open_to_light(const Model& model) {
  const Grid grid = as_light_sees(model.grid);
  return grid.kind(Side::left) == Boundary::open || grid.kind(Side::right) == Boundary::open;
}

/// The total, less what a uniform B holds whatever happens: its rounding could hide all the rest.
double changeable(const Model& model, const Energy& energy) {
  const double by = energy.mean_By - EnergyExchange::outer_B(model, 1);
  const double bz = energy.mean_Bz - EnergyExchange::outer_B(model, 2);
  return energy.free() + energy.internal +
         (is_open_to_light(model) ? (by * by + bz * bz) * model.grid.length() / 2 : 0);
}

double integral_of(const Grid& grid, const Field& cells) {
  const auto values = cells.values();
  return static_cast<double>(std::accumulate(values.begin(), values.end(), 0.0L)) * grid.h();
}

/// The integral of the pressure, or more.
double heat_of(const Simulation& simulation, const Energy& energy) {
  const Model& model = simulation.setup().model;
  const State& state = simulation.state();
  double heat = std::abs(energy.internal);
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    heat += model.species[s].has_energy
                ? integral_of(model.grid, state.fluids[s].p)
                : model.species[s].temperature * total_mass(model.grid, state.fluids[s]);
  }
  if (model.boltzmann) {
    heat += model.boltzmann->temperature * integral_of(model.grid, state.boltzmann_n);
  }
  return heat;
}

/// What rounding can do to the energy of a large pressure or a large uniform B.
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
    const Species& species = model.species[s];
    const Fluid& fluid = simulation.state().fluids[s];
    if (species.has_energy) {
      uneven -= integral_of(model.grid, fluid.p) / (species.gamma - 1);
    } else if (const double mass = total_mass(model.grid, fluid); mass > 0) {
      uneven -= length * internal_energy(species, mass / length);
    }
  }
  if (const double count = integral_of(model.grid, simulation.state().boltzmann_n);
      model.boltzmann && count > 0) {
    uneven -= model.boltzmann->temperature * count * std::log(count / length);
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
  for (Index k = 0; k < state.Ez.size(); ++k) {
    to_light -= state.Ez[k] * (state.By[k + 1] - state.By[k]);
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

EnergyBudget::EnergyBudget(const Simulation& simulation, const std::vector<Column>& saved)
    : suspect_(gain_in(saved, "suspected gain")),
      gain_(gain_in(saved, "energy gain")),
      exchange_(std::make_unique<EnergyExchange>(simulation)) {
  const Model& model = simulation.setup().model;
  const State& state = simulation.state();
  if (const auto sums = record_of<8>(saved, "energy budget")) {
    const auto [time, energy, Bz, inflow, doubt, most_free, low, low_time] = *sums;
    const auto [By] = record_of<1>(saved, "first mean By").value_or(std::array{0.0});
    sums_ = {time, energy, Bz, {inflow, doubt}, most_free, low, low_time, By};
    return;
  }
  const Energy energy = energy_of(model, state);
  sums_ = {.start_time = state.time,
           .start_energy = changeable(model, energy),
           .start_Bz = energy.mean_Bz,
           .most_free = energy.free(),
           .low = swing_of(simulation, energy),
           .low_time = state.time,
           .start_By = energy.mean_By};
}

EnergyBudget::EnergyBudget(EnergyBudget&&) noexcept = default;
EnergyBudget& EnergyBudget::operator=(EnergyBudget&&) noexcept = default;
EnergyBudget::~EnergyBudget() = default;

std::vector<Column> EnergyBudget::records() const {
  const auto [time, energy, Bz, exchanged, most_free, low, low_time, By, Bx] = sums_;
  std::vector<Column> records{
      {"energy budget",
       {time, energy, Bz, exchanged.entered, exchanged.doubt, most_free, low, low_time}}};
  if (By != 0) {
    records.push_back({"first mean By", {By}});
  }
  for (const auto& [name, gain] : {std::pair{"suspected gain", suspect_}, {"energy gain", gain_}}) {
    if (gain) {
      const auto [since, until, amount, free, x, widespread, y] = *gain;
      records.push_back({name, {since, until, amount, free, x, widespread ? 1.0 : 0.0}});
    }
  }
  return records;
}

void EnergyBudget::follow(const Simulation& simulation) {
  exchange_->follow(simulation, sums_.exchanged);
}

Balance EnergyBudget::balance(const Simulation& simulation) const {
  const Model& model = simulation.setup().model;
  const Energy energy = energy_of(model, simulation.state());
  const double with_flux =
      is_open_to_light(model)
          ? (EnergyExchange::outer_B(model, 1) * (energy.mean_By - sums_.start_By) +
             EnergyExchange::outer_B(model, 2) * (energy.mean_Bz - sums_.start_Bz)) *
                model.grid.length()
          : 0;
  const auto [entered, doubt] = sums_.exchanged;
  return {.energy = energy,
          .entered = entered + with_flux,
          .dissipated = sums_.start_energy - changeable(model, energy) + entered,
          .doubt = doubt};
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
