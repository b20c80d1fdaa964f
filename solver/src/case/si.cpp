#include "case/si.hpp"

#include <algorithm>
#include <cmath>

#include "case/keys.hpp"
#include "case/species_keys.hpp"

namespace apem {
namespace {

// CODATA 2018
constexpr double elementary_charge = 1.602176634e-19;
constexpr double electron_mass = 9.1093837015e-31;
constexpr double proton_mass = 1.67262192369e-27;
constexpr double atomic_mass = 1.66053906660e-27;
constexpr double light_speed = 299792458;
constexpr double boltzmann = 1.380649e-23;
constexpr double permittivity = 8.8541878128e-12;
constexpr double electronvolt = elementary_charge / boltzmann;

/// The references default to the first species' values, where it has any.
void set_default_references(Case& setup) {
  double density = 0;
  double mass = electron_mass;
  double temperature = 0;
  if (const std::vector<Population> all = populations(setup); !all.empty()) {
    density = value_range(*all.front().n).high;
    mass = all.front().mass;
    temperature = all.front().temperature;
  }
  set_default(setup.settings, "units.density", density > 0 ? density : 1e16);
  set_default(setup.settings, "units.mass", mass);
  set_default(setup.settings, "units.temperature", temperature > 0 ? temperature : electronvolt);
}

void divide(Field& field, double scale) {
  field.for_each_index([&](Index k) { field[k] /= scale; });
}

}  // namespace

void define_si_constants(Settings& settings) {
  settings.define("qe", elementary_charge)
      .define("me", electron_mass)
      .define("mp", proton_mass)
      .define("amu", atomic_mass)
      .define("c", light_speed)
      .define("kB", boltzmann)
      .define("eps0", permittivity)
      .define("mu0", 1 / (permittivity * light_speed * light_speed))
      .define("eV", electronvolt)
      .define("kelvin", 1);
}

void scale_from_si(Case& setup) {
  set_default_references(setup);
  const double density = positive_number(setup.settings, "units.density");
  const double mass = positive_number(setup.settings, "units.mass");
  const double temperature = positive_number(setup.settings, "units.temperature");
  const double velocity = std::sqrt(boltzmann * temperature / mass);
  const double length =
      light_speed / (elementary_charge * std::sqrt(density / (permittivity * mass)));
  const double electric = boltzmann * temperature / (elementary_charge * length);
  setup.units = {.si = true,
                 .length = length,
                 .time = length / velocity,
                 .density = density,
                 .mass = mass,
                 .charge = elementary_charge,
                 .electric = electric,
                 .magnetic = electric / velocity};

  Model& model = setup.model;
  model.lambda = velocity / light_speed;
  model.grid.x_min /= length;
  model.grid.x_max /= length;
  if (model.grid.is_plane()) {
    model.grid.y_min /= length;
    model.grid.y_max /= length;
  }
  const auto scale_particle = [&](auto& species) {
    species.charge /= elementary_charge;
    species.mass /= mass;
    species.temperature /= temperature;
  };
  for (Species& species : model.species) {
    scale_particle(species);
    species.gas_friction *= setup.units.time;
  }
  if (model.boltzmann) {
    scale_particle(*model.boltzmann);
    model.boltzmann->density /= density;
  }
  for (Friction& friction : model.frictions) {
    friction.coefficient *= density * setup.units.time / mass;
  }
  divide(model.background, elementary_charge * density);
  const std::vector<double> scales = unknown_scales(setup);
  const std::vector<Field*> fields = setup.initial.unknowns();
  for (std::size_t i = 0; i < fields.size(); ++i) {
    divide(*fields[i], scales[i]);
  }
}

}  // namespace apem
