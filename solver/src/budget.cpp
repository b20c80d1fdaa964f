#include "apem/solver/budget.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "boundaries.hpp"
#include "energy.hpp"
#include "energy_exchange.hpp"
#include "face_mean.hpp"

namespace apem {
namespace {

// A gain counts from this fraction of the free energy.
constexpr double tolerated_gain = 0.05;
// Four times what the published AP scheme makes of a smooth profile on 64 cells.
constexpr double settling_error = 0.01;

bool is_open_to_light(const Model& model) {
  return std::ranges::any_of(model.grid.sides(),
                             [&](Side side) { return lets_light_through(model.grid, side); });
}

double volume_of(const Grid& grid) {
  return grid.length() * (grid.is_plane() ? grid.along(1).length() : 1);
}

/// The sum of a function of the axis, over the components of B whose mean can change.
template <class Term>
double over_open_B(const Model& model, const Term& term) {
  if (!is_open_to_light(model)) {
    return 0;
  }
  return term(1) + term(2) + (model.grid.is_plane() ? term(0) : 0);
}

/// The total, less what a uniform B holds whatever happens: its rounding could hide all the rest.
double changeable(const Model& model, const Energy& energy, const std::array<double, 3>& outer_B) {
  const auto squared = [&](std::size_t axis) {
    const double b = mean_B_of(energy).at(axis) - outer_B.at(axis);
    return b * b;
  };
  return energy.free() + energy.internal + over_open_B(model, squared) * volume_of(model.grid) / 2;
}

double integral_of(const Grid& grid, const Field& cells) {
  return cell_sum(grid, cells, [](double value) { return value; }) * grid.cell_volume();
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
  const double volume = volume_of(model.grid);
  double uneven = energy.internal;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const Fluid& fluid = simulation.state().fluids[s];
    if (species.has_energy) {
      uneven -= integral_of(model.grid, fluid.p) / (species.gamma - 1);
    } else if (const double mass = total_mass(model.grid, fluid); mass > 0) {
      uneven -= volume * internal_energy(species, mass / volume);
    }
  }
  if (const double count = integral_of(model.grid, simulation.state().boltzmann_n);
      model.boltzmann && count > 0) {
    uneven -= model.boltzmann->temperature * count * std::log(count / volume);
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
  const Grid& grid = setup.model.grid;
  double to_light = 0;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    for (std::size_t p = 0; p + 1 < setup.model.components(); ++p) {
      const Polarisation pair = light_along(axis).at(p);
      const Field& E = state.E(pair.E);
      const Field& B = state.B(pair.B);
      const double area = pair.sign * face_area(grid, axis);
      const Index step = grid.step(axis);
      setup.model.background.for_each_index(
          [&](Index k) { to_light += area * E[k] * (B[k + step] - B[k]); });
    }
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

std::optional<EnergyGain> gain_in(const std::vector<Column>& records, const std::string& name) {
  const auto values = record_of<6>(records, name);
  if (!values) {
    return {};
  }
  const auto [since, time, amount, free, x, widespread] = *values;
  const auto [y] = record_of<1>(records, "y of " + name).value_or(std::array{0.0});
  return EnergyGain{since, time, amount, free, x, widespread != 0, y};
}

}  // namespace

EnergyBudget::EnergyBudget(const Simulation& simulation, const std::vector<Column>& saved)
    : EnergyBudget(simulation, saved, energy_of(simulation.setup().model, simulation.state())) {}

EnergyBudget::EnergyBudget(const Simulation& simulation, const std::vector<Column>& saved,
                           const Energy& energy)
    : suspect_(gain_in(saved, "suspected gain")), gain_(gain_in(saved, "energy gain")) {
  const Model& model = simulation.setup().model;
  const State& state = simulation.state();
  if (const auto sums = record_of<8>(saved, "energy budget")) {
    const auto [time, energy, Bz, inflow, doubt, most_free, low, low_time] = *sums;
    const auto [By] = record_of<1>(saved, "first mean By").value_or(std::array{0.0});
    const auto [Bx] = record_of<1>(saved, "first mean Bx").value_or(std::array{0.0});
    sums_ = {time, energy, Bz, {inflow, doubt}, most_free, low, low_time, By, Bx};
    exchange_ = std::make_unique<EnergyExchange>(simulation, std::array{Bx, By, Bz});
    return;
  }
  exchange_ = std::make_unique<EnergyExchange>(simulation, mean_B_of(energy));
  sums_ = {.start_time = state.time,
           .start_energy = changeable(model, energy, exchange_->outer_B()),
           .start_Bz = energy.mean_Bz,
           .most_free = energy.free(),
           .low = swing_of(simulation, energy),
           .low_time = state.time,
           .start_By = energy.mean_By,
           .start_Bx = model.grid.is_plane() ? energy.mean_Bx : 0};
}

EnergyBudget::EnergyBudget(EnergyBudget&&) noexcept = default;
EnergyBudget& EnergyBudget::operator=(EnergyBudget&&) noexcept = default;
EnergyBudget::~EnergyBudget() = default;

std::vector<Column> EnergyBudget::records() const {
  const auto [time, energy, Bz, exchanged, most_free, low, low_time, By, Bx] = sums_;
  std::vector<Column> records{
      {"energy budget",
       {time, energy, Bz, exchanged.entered, exchanged.doubt, most_free, low, low_time}}};
  const auto add_unless_zero = [&](const std::string& name, double value) {
    if (value != 0) {
      records.push_back({name, {value}});
    }
  };
  add_unless_zero("first mean By", By);
  add_unless_zero("first mean Bx", Bx);
  for (const auto& [name, gain] : {std::pair{"suspected gain", suspect_}, {"energy gain", gain_}}) {
    if (gain) {
      const auto [since, until, amount, free, x, widespread, y] = *gain;
      records.push_back({name, {since, until, amount, free, x, widespread ? 1.0 : 0.0}});
      add_unless_zero(std::string("y of ") + name, y);
    }
  }
  return records;
}

void EnergyBudget::follow(const Simulation& simulation) {
  exchange_->follow(simulation, sums_.exchanged);
}

Balance EnergyBudget::balance(const Simulation& simulation) const {
  return balance(simulation, energy_of(simulation.setup().model, simulation.state()));
}

Balance EnergyBudget::balance(const Simulation& simulation, const Energy& energy) const {
  const Model& model = simulation.setup().model;
  const std::array<double, 3>& outer_B = exchange_->outer_B();
  const std::array start_B{sums_.start_Bx, sums_.start_By, sums_.start_Bz};
  const auto gained_flux = [&](std::size_t axis) {
    return outer_B.at(axis) * (mean_B_of(energy).at(axis) - start_B.at(axis));
  };
  const double with_flux = over_open_B(model, gained_flux) * volume_of(model.grid);
  const auto [entered, doubt] = sums_.exchanged;
  return {.energy = energy,
          .entered = entered + with_flux,
          .dissipated = sums_.start_energy - changeable(model, energy, outer_B) + entered,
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
    suspect_ = {.since = sums_.low_time,
                .time = time,
                .x = source.x,
                .widespread = source.widespread,
                .y = source.y};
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
