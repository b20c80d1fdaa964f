#include "case/slips.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "case/keys.hpp"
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

void warn_of_species_units(Case& setup, const Species& species) {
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
      !names_its_unit(settings, key("temperature"))) {
    add_warning(
        setup, key("temperature"),
        fmt::format("is in kelvin, so {0:g} is {1:.2g} eV. Write a multiple of eV, or {0:g} "
                    "* kelvin if it is that cold",
                    species.temperature,
                    species.temperature / settings.built_in("eV").value_or(1)));
  }
}

void warn_of_density_units(Case& setup) {
  // Only the space between galaxies is as thin, and no box there is as short.
  constexpr double least_density = 1e3;
  constexpr double short_box = 1e6;
  constexpr double most_background = 1e6;
  const Model& model = setup.model;
  double densest = 0;
  double charge = 0;
  std::string name;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const double peak = std::ranges::max(setup.initial.fluids[s].n.values());
    charge += std::fabs(model.species[s].charge) * peak;
    if (peak > densest) {
      densest = peak;
      name = model.species[s].name;
    }
  }
  if (densest > 0 && densest < least_density && model.grid.length() < short_box) {
    add_warning(setup, species_key(name, "n"),
                fmt::format("is in m⁻³, so there are at most {:g} particles in a cubic metre. Give "
                            "the density itself, such as 1e18: units.density does not multiply it",
                            densest));
  }
  const auto [least, most] = std::ranges::minmax(model.background.values());
  if (const double fixed = std::max(-least, most); charge > 0 && fixed > most_background * charge) {
    add_warning(setup, "model.background",
                fmt::format("is in C/m³, so {:g} is {:.2g} times the species' charge. Multiply a "
                            "density by qe",
                            fixed, fixed / charge));
  }
}

}  // namespace

void warn_of_slips(Case& setup) {
  warn_of_changed_names(setup);
  if (setup.settings.has_section("units")) {
    for (const Species& species : setup.model.species) {
      warn_of_species_units(setup, species);
    }
    warn_of_density_units(setup);
  }
}

}  // namespace apem
