#include "measure/column_size.hpp"

#include <algorithm>
#include <cmath>

#include "measure/columns.hpp"

namespace apem::verification {
namespace {

double peak_of(const Field& field) {
  const auto [least, most] = std::ranges::minmax(field.flattened());
  return std::max(-least, most);
}

/// The most of a species' density and of its pressure.
struct Peaks {
  Peaks(const Species& species, const Fluid& fluid)
      : n(peak_of(fluid.n)), p(species.has_energy ? peak_of(fluid.p) : species.pressure(n)) {}
  double n;
  double p;
};

}  // namespace

double natural_size(const Case& setup, const State& state, const Unknown& unknown) {
  using Quantity = Unknown::Quantity;
  const Model& model = setup.model;
  const Energy energy = energy_of(model, state);
  double pressure = 2 * (energy.free() + energy.uniform_magnetic) /
                    (model.grid.cell_volume() * static_cast<double>(model.grid.cell_count()));
  double charge = 0;
  double mass = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Peaks peak(model.species[s], state.fluids[s]);
    pressure += peak.p;
    charge += std::abs(model.species[s].charge) * peak.n;
    mass += model.species[s].mass * peak.n;
  }
  if (model.boltzmann) {
    pressure += model.boltzmann->temperature * peak_of(state.boltzmann_n);
  }
  double size = std::sqrt(pressure);
  if (unknown.quantity == Quantity::density) {
    size = peak_of(*state.unknowns()[unknown.index]);
  } else if (unknown.quantity == Quantity::pressure) {
    size = pressure;
  } else if (const auto s = unknown.species) {
    size = std::sqrt(pressure * peak_of(state.fluids[*s].n) / model.species[*s].mass);
  } else if (unknown.quantity == Quantity::electric && pressure > 0) {
    // In a plasma, E is at most what balances that pressure across a cell, and u × B.
    size = std::min(size / model.lambda,
                    pressure / (charge * model.grid.h()) + pressure / std::sqrt(mass));
  }
  const double length = is_potential(unknown) ? model.grid.length() * setup.units.length : 1;
  return size * unknown.scale(setup.units) * length;
}

double energy_weight(const Case& setup, const Unknown& unknown) {
  using Quantity = Unknown::Quantity;
  const Model& model = setup.model;
  const auto over = [](double a, double b) { return b > 0 ? a / b : 0; };
  double weight = 1;
  if (const auto s = unknown.species) {
    const Species& species = model.species[*s];
    const Peaks peak(species, setup.initial.fluids[*s]);
    const double stiffness = species.gamma * peak.p;
    weight = unknown.quantity == Quantity::pressure ? over(1, stiffness)
             : unknown.quantity == Quantity::flux   ? over(species.mass, peak.n)
                                                    : over(stiffness, peak.n * peak.n);
  } else if (model.boltzmann && unknown.quantity == Quantity::density) {
    weight = over(model.boltzmann->temperature, peak_of(setup.initial.boltzmann_n));
  } else if (unknown.quantity == Quantity::electric) {
    // The potential's energy is that of Ex, which is counted.
    weight = is_potential(unknown) ? 0 : model.lambda * model.lambda;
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
