#include "measure/column_size.hpp"

#include <algorithm>
#include <cmath>

namespace apem::verification {
namespace {

double peak_of(const Field& field) {
  const auto [least, most] = std::ranges::minmax(field.values());
  return std::max(-least, most);
}

}  // namespace

Profile column_of(const Case& setup, const State& state, const Unknown& unknown) {
  std::vector<Column> columns = profiles(setup, state);
  return {std::move(columns.front().values),
          std::move(std::ranges::find(columns, unknown.name, &Column::name)->values),
          Values::averages};
}

double natural_size(const Case& setup, const State& state, const Unknown& unknown) {
  const Model& model = setup.model;
  const Energy energy = energy_of(model, state);
  double pressure = 2 * (energy.free() + energy.uniform_magnetic) / model.grid.length();
  double charge = 0;
  double mass = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const double n = peak_of(state.fluids[s].n);
    pressure += model.species[s].pressure(n);
    charge += std::abs(model.species[s].charge) * n;
    mass += model.species[s].mass * n;
  }
  double size = std::sqrt(pressure);
  if (const auto s = unknown.species) {
    const double n = peak_of(state.fluids[*s].n);
    size = unknown.quantity == Unknown::Quantity::density
               ? n
               : std::sqrt(pressure * n / model.species[*s].mass);
  } else if (unknown.quantity == Unknown::Quantity::electric && pressure > 0) {
    // In a plasma, E is at most what balances that pressure across a cell, and u × B.
    size = std::min(size / model.lambda,
                    pressure / (charge * model.grid.h()) + pressure / std::sqrt(mass));
  }
  return size * unknown.scale(setup.units);
}

double energy_weight(const Case& setup, const Unknown& unknown) {
  const Model& model = setup.model;
  double weight = unknown.quantity == Unknown::Quantity::electric ? model.lambda * model.lambda : 1;
  if (const auto s = unknown.species) {
    const Species& species = model.species[*s];
    const double n = peak_of(setup.initial.fluids[*s].n);
    const double speed =
        unknown.quantity == Unknown::Quantity::density ? species.sound_speed(n) : 1;
    weight = n > 0 ? species.mass * speed * speed / n : 0;
  }
  return weight / std::pow(unknown.scale(setup.units), 2);
}

double median_of(const Profile& profile) {
  std::vector<double> values = profile.values;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

double signal_size(Profile profile, double background) {
  const double whole = norm_of(profile);
  for (double& value : profile.values) {
    value -= background;
  }
  return std::min(whole, norm_of(profile));
}

}  // namespace apem::verification
