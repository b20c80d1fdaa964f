#include "case/slips.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "case/drives.hpp"
#include "case/keys.hpp"
#include "case/species_keys.hpp"
#include "case/warning.hpp"

namespace apem {
namespace {

void warn_of_changed_names(Case& setup) {
  // Recent editions of CODATA agree to this.
  constexpr double same_value = 2e-8;
  const Settings& settings = setup.settings;
  for (const auto& [name, text] : settings.entries("constants")) {
    const std::optional<double> usual = settings.built_in(name);
    if (!usual) {
      continue;
    }
    const std::string key = "constants." + name;
    try {
      if (const double own = settings.number(key); std::fabs(own / *usual - 1) > same_value) {
        add_warning(setup, key,
                    fmt::format("replaces the built-in {0} = {1:.10g} by {2:.10g} in every "
                                "expression, while the solver keeps the built-in value. Rename the "
                                "constant, or delete it",
                                name, *usual, own));
      }
    } catch (const InputError&) {
      continue;  // A constant that cannot be read is refused where it is used, and only there.
    }
  }
}

/// The value depends on a built-in unit of temperature, perhaps through [constants].
bool names_its_unit(const Settings& settings, const std::string& key) {
  Settings changed = settings;
  for (const char* unit : {"eV", "kB", "kelvin"}) {
    changed.define(unit, 1.001 * settings.built_in(unit).value_or(0));
  }
  return changed.number(key) != settings.number(key);
}

void warn_of_species_units(Case& setup, const Population& species) {
  // A large grain of dust stays below the first two, and a room is above the third.
  constexpr double most_charges = 1e8;
  constexpr double most_kilograms = 1e-7;
  constexpr double least_kelvin = 250;
  const Settings& settings = setup.settings;
  const auto key = [&](std::string_view last) { return species_key(species.name, last); };
  const double charges = std::fabs(species.charge) / settings.built_in("qe").value_or(1);
  if (charges > most_charges || (charges > 0 && charges < 0.1)) {
    add_warning(setup, key("charge"),
                fmt::format("is in coulombs, so {:g} is {:.2g} elementary charges; the Gauss "
                            "residual, which counts those, scales with it. Write a multiple of qe, "
                            "such as -qe for an electron",
                            species.charge, charges));
  }
  const double electrons = species.mass / settings.built_in("me").value_or(1);
  if (species.mass > most_kilograms || electrons < 1e-3) {
    add_warning(setup, key("mass"),
                fmt::format("is in kilograms, so {:g} is {:.2g} electron masses. Write a multiple "
                            "of me, mp or amu",
                            species.mass, electrons));
  }
  if (species.temperature > 0 && species.temperature < least_kelvin &&
      settings.has(key("temperature")) && !names_its_unit(settings, key("temperature"))) {
    add_warning(
        setup, key("temperature"),
        fmt::format("is in kelvin, so {0:g} is {1:.2g} eV. Write a multiple of eV, or {0:g} "
                    "* kelvin if it is that cold",
                    species.temperature,
                    species.temperature / settings.built_in("eV").value_or(1)));
  }
}

double longest_side(const Grid& grid) {
  return std::max(grid.length(), grid.is_plane() ? grid.along(1).length() : 0);
}

void warn_of_thin_density(Case& setup, std::string_view key, double densest) {
  // Only the space between galaxies is as thin, and no box there is as short.
  constexpr double least_density = 1e3;
  constexpr double short_box = 1e6;
  if (densest > 0 && densest < least_density &&
      longest_side(setup.model.grid) * setup.units.length < short_box) {
    add_warning(setup, key,
                fmt::format("is in m⁻³, so there are at most {:g} particles in a cubic metre. Give "
                            "the density itself, such as 1e18: units.density does not multiply it",
                            densest));
  }
}

void warn_of_density_units(Case& setup) {
  constexpr double most_background = 1e6;
  const Model& model = setup.model;
  double densest = 0;
  double charge = 0;
  std::string name;
  for (const Population& each : populations(setup)) {
    const double peak = value_range(*each.n).high;
    charge += std::fabs(each.charge) * peak;
    if (peak > densest) {
      densest = peak;
      name = each.name;
    }
  }
  warn_of_thin_density(setup, species_key(name, "n"), densest);
  if (const double fixed = value_range(model.background).largest_size();
      charge > 0 && fixed > most_background * charge) {
    add_warning(setup, "model.background",
                fmt::format("is in C/m³, so {:g} is {:.2g} times the species' charge. Multiply a "
                            "density by qe",
                            fixed, fixed / charge));
  }
}

// The rest look at the scaled case, in which light has the speed 1/λ.

/// The largest size of the drive with this key, or 0 if the model has none.
double peak_of(const Case& setup, const std::string& key) {
  double peak = 0;
  for (const NamedDrive& drive : drives_of(setup.model)) {
    if (drive.key == key && setup.settings.has(key)) {
      for_samples(drive, setup.model.grid, setup.end_time, [&](Site site, double time) {
        peak = std::max(peak, std::fabs(drive.at(site, time)));
      });
    }
  }
  return peak;
}

double rest_energy(const Case& setup, const Species& species) {
  return species.mass / (setup.model.lambda * setup.model.lambda);
}

void warn_of_pressure_units(Case& setup, const Species& species, const std::string& key, double p,
                            double n) {
  // Colder than any laser-cooled plasma.
  constexpr double least_kelvin = 1e-6;
  if (!(p > 0 && n > 0) || !setup.settings.has(key)) {
    return;
  }
  const double kelvin = p / n * setup.units.energy() / setup.settings.built_in("kB").value_or(1);
  if (kelvin < least_kelvin || p / n > 1e3 * rest_energy(setup, species)) {
    add_warning(setup, key,
                fmt::format("is in pascals, so {:.3g} means a temperature of {:.2g} K. Write a "
                            "density times kB times a temperature, such as 1e18 * kB * 10 * eV",
                            p * setup.units.density * setup.units.energy(), kelvin));
  }
}

void warn_of_fluid_units(Case& setup, const Species& species, const Fluid& fluid) {
  // A part this small over the whole run changes nothing that can be seen.
  constexpr double unfelt = 1e-9;
  const Units& units = setup.units;
  const auto key = [&](std::string_view last) { return species_key(species.name, last); };
  const double densest = value_range(fluid.n).high;
  if (species.has_energy) {
    warn_of_pressure_units(setup, species, key("pressure"), value_range(fluid.p).high, densest);
  }
  // In s⁻¹. Even between the stars, ions meet the gas more often.
  constexpr double least_frequency = 1e-11;
  if (const double rate = species.gas_friction / units.time; rate > 0 && rate < least_frequency) {
    add_warning(setup, key("gas_friction"),
                fmt::format("is a frequency in s⁻¹, and {:g} is next to none. Multiply a rate "
                            "coefficient by the density of the gas",
                            rate));
  }
  if (const double source = peak_of(setup, key("source"));
      source * setup.end_time > 0 && source * setup.end_time < unfelt * densest) {
    add_warning(
        setup, key("source"),
        fmt::format("is in m⁻³ s⁻¹, so {:.3g} adds only {:.2g} of the density over the run. "
                    "Multiply a frequency by a density",
                    source * units.density / units.time, source * setup.end_time / densest));
  }
  for (const std::string_view name : force_names) {
    const double force = peak_of(setup, key(name));
    if (force * longest_side(setup.model.grid) > 1e3 * rest_energy(setup, species)) {
      add_warning(
          setup, key(name),
          fmt::format("is in newtons on one particle, so {:.3g} accelerates it by {:.2g} "
                      "m/s². Multiply an acceleration by the mass, or a field by the charge",
                      force * units.energy() / units.length,
                      force / species.mass * units.velocity() / units.time));
    }
  }
  for (const Side side : both_sides) {
    const std::string density = inflow_key(side, "n", species.name);
    const std::string pressure = inflow_key(side, "p", species.name);
    const double n = peak_of(setup, density);
    warn_of_thin_density(setup, density, n * units.density);
    warn_of_pressure_units(setup, species, pressure, peak_of(setup, pressure),
                           n > 0 ? n : fluid.n[setup.model.grid.end_cell(side)]);
  }
}

void warn_of_friction_units(Case& setup) {
  // In m³/s. Coulomb collisions of electrons at one kelvin are a hundred times rarer.
  constexpr double most_rate = 1e-2;
  for (const auto& [pair, text] : setup.settings.entries("friction")) {
    if (const double rate = setup.settings.number("friction." + pair); rate > most_rate) {
      add_warning(setup, "friction." + pair,
                  fmt::format("is a rate coefficient in m³/s, and {:g} is more than any collisions "
                              "give. Divide a frequency by the other species' density",
                              rate));
    }
  }
}

/// Here eV is a temperature, and becomes a potential only through kB/qe.
void warn_of_potential_units(Case& setup, const std::string& key) {
  const auto depends_on = [&](const char* name) {
    Settings changed = setup.settings;
    changed.define(name, 1.001 * changed.built_in(name).value_or(0));
    const double time = setup.end_time * setup.units.time / std::numbers::pi;
    return changed.function(key, "t")(time) != setup.settings.function(key, "t")(time);
  };
  if (peak_of(setup, key) > 0 && depends_on("eV") && !depends_on("kB")) {
    add_warning(setup, key,
                "is in volts, but eV is a temperature of 11604.5 K. Write the volts alone, or a "
                "temperature times kB/qe");
  }
}

}  // namespace

void warn_of_slips_in_model(Case& setup) {
  if (!setup.units.si) {
    return;
  }
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    warn_of_fluid_units(setup, setup.model.species[s], setup.initial.fluids[s]);
  }
  warn_of_friction_units(setup);
  for (const Side side : both_sides) {
    warn_of_potential_units(setup, side_key(side, "potential"));
  }
}

void warn_of_slips(Case& setup) {
  warn_of_changed_names(setup);
  if (setup.scheme->name == "ap4" && setup.model.grid.boundary != Boundary::periodic) {
    add_warning(setup, "scheme.name",
                "ap4 is of fourth order only on a periodic line. Here it takes ap2's steps");
  }
  if (setup.settings.has_section("units")) {
    for (const Population& species : populations(setup)) {
      warn_of_species_units(setup, species);
    }
    warn_of_density_units(setup);
  }
}

}  // namespace apem
