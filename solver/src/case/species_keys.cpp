#include "case/species_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/keys.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

void check_species_name(const Settings& settings, const std::string& name) {
  // The name goes into column headers and HDF5 paths.
  if (!std::ranges::all_of(name, [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '_' || letter == '+' || letter == '-' ||
               letter > 127;
      })) {
    settings.reject("species." + name,
                    "a species' name may hold letters, digits, '_', '+' and '-'");
  }
}

Species read_fluid(Settings& settings, const std::string& name, bool has_energy) {
  const auto key = [&](std::string_view last) { return species_key(name, last); };
  if (!settings.has_section("units") && !has_energy) {
    set_default(settings, key("temperature"), 1.0);
  }
  set_default(settings, key("gamma"), has_energy ? "5/3" : "1");
  const auto or_zero = [&](std::string_view last) {
    return settings.has(key(last)) ? number_at_least(settings, key(last), 0) : 0;
  };
  Species species{.name = name,
                  .charge = settings.number(key("charge")),
                  .mass = positive_number(settings, key("mass")),
                  .temperature = has_energy ? or_zero("temperature")
                                            : number_at_least(settings, key("temperature"), 0),
                  .gamma = number_at_least(settings, key("gamma"), 1),
                  .has_energy = has_energy,
                  .gas_friction = or_zero("gas_friction")};
  if (has_energy && species.gamma == 1) {
    settings.reject(key("gamma"),
                    "must be above 1 in a species that is given a pressure. For an isothermal "
                    "species, give a temperature and no pressure");
  }
  return species;
}

void read_boltzmann(Case& setup, const std::string& name) {
  Settings& settings = setup.settings;
  const auto key = [&](std::string_view last) { return species_key(name, last); };
  if (!setup.model.electrostatic) {
    settings.reject(key("boltzmann"), "Boltzmann electrons need model.fields = electrostatic");
  }
  if (setup.model.boltzmann) {
    settings.reject(key("boltzmann"), fmt::format("only one species may have it, and {} does",
                                                  setup.model.boltzmann->name));
  }
  for (const std::string_view last :
       {"ux", "uy", "uz", "pressure", "gas_friction", "source", "force_x", "force_y", "force_z"}) {
    if (is_set(settings, key(last))) {
      settings.reject(key(last),
                      "has no meaning for Boltzmann electrons, whose density follows from the "
                      "potential alone. Delete it, or set it to 0");
    }
  }
  const Species read = read_fluid(settings, name, false);
  if (read.gamma != 1) {
    settings.reject(key("gamma"), "must be 1, as Boltzmann electrons are isothermal");
  }
  if (read.charge >= 0) {
    settings.reject(
        key("charge"),
        fmt::format("must be negative for Boltzmann electrons, but is {:g}", read.charge));
  }
  setup.model.boltzmann = {name, read.charge, read.mass,
                           positive_number(settings, key("temperature"))};
}

std::size_t colliding_species(const Case& setup, const std::string& key, std::string_view name) {
  const Model& model = setup.model;
  std::vector<std::string> names;
  for (const Species& species : model.species) {
    if (input::same_letters(species.name, name)) {
      return names.size();
    }
    names.push_back(species.name);
  }
  if (model.boltzmann && input::same_letters(model.boltzmann->name, name)) {
    setup.settings.reject(key, "Boltzmann electrons have no velocity, and so no friction");
  }
  setup.settings.reject(key, fmt::format("there is no species {}; the species are {}", name,
                                         names.empty() ? "none" : input::join(names)));
}

void read_frictions(Case& setup) {
  const Settings& settings = setup.settings;
  Model& model = setup.model;
  for (const auto& [pair, text] : settings.entries("friction")) {
    const std::string key = "friction." + pair;
    const std::size_t dot = pair.find('.');
    const std::size_t first = colliding_species(setup, key, pair.substr(0, dot));
    const std::size_t second = colliding_species(setup, key, pair.substr(dot + 1));
    if (first == second) {
      settings.reject(key, "a fluid has no friction with itself");
    }
    const double rate = number_at_least(settings, key, 0);
    if (rate == 0) {
      continue;
    }
    if (std::ranges::any_of(model.frictions, [&](const Friction& other) {
          return other.first == second && other.second == first;
        })) {
      settings.reject(key, fmt::format("friction.{}.{} gives this pair already, and the force on "
                                       "each is the opposite of that on the other. Keep one",
                                       model.species[second].name, model.species[first].name));
    }
    model.frictions.push_back({first, second, model.species[first].mass * rate});
  }
}

}  // namespace

void read_species(Case& setup, const InitialTable& table) {
  Settings& settings = setup.settings;
  for (const std::string& name : settings.subsections("species")) {
    check_species_name(settings, name);
    if (settings.flag(species_key(name, "boltzmann"), false)) {
      read_boltzmann(setup, name);
    } else {
      const bool has_energy = settings.has(species_key(name, "pressure")) || table.has("p_" + name);
      setup.model.species.push_back(read_fluid(settings, name, has_energy));
    }
  }
  read_frictions(setup);
}

std::vector<Population> populations(const Case& setup) {
  const Model& model = setup.model;
  std::vector<Population> all;
  std::size_t s = 0;
  for (const std::string& name : setup.settings.subsections("species")) {
    const auto add = [&](const auto& each, const Field& n) {
      all.push_back({name, each.charge, each.mass, each.temperature, &n});
    };
    if (model.boltzmann && model.boltzmann->name == name) {
      add(*model.boltzmann, setup.initial.boltzmann_n);
    } else {
      add(model.species[s], setup.initial.fluids[s].n);
      ++s;
    }
  }
  return all;
}

}  // namespace apem
