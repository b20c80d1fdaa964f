#include "storage/identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <span>

#include "case/drives.hpp"
#include "case/keys.hpp"
#include "case/species_keys.hpp"

namespace apem::identity {
namespace {

/// Sums with irregular weights, so that no symmetry or shift of a profile leaves one unchanged.
class Digester {
 public:
  Trait of(std::span<const double> values) {
    Sums sums;
    add(values, sums);
    return sums.trait();
  }

  Trait of(const Field& field) {
    Sums sums;
    for (Index j = 0; j < field.rows(); ++j) {
      add(field.row(j), sums);
    }
    return sums.trait();
  }

 private:
  struct Sums {
    long double weighted = 0;
    long double size = 0;
    std::size_t count = 0;

    [[nodiscard]] Trait trait() const {
      return {static_cast<double>(weighted), static_cast<double>(size)};
    }
  };

  void add(std::span<const double> values, Sums& sums) {
    while (weights_.size() < sums.count + values.size()) {
      weights_.push_back(static_cast<double>(sequence_()) / std::minstd_rand::modulus);
    }
    for (const double value : values) {
      sums.weighted += value * weights_[sums.count++];
      sums.size += std::abs(value);
    }
  }

  // The standard fixes this sequence, which is part of the checkpoint format.
  std::minstd_rand sequence_;
  std::vector<double> weights_;
};

/// At times up to `end`, and in every cell at the first and the last.
Trait digest(const NamedDrive& drive, const Grid& grid, double end) {
  constexpr int times = 251;
  std::vector<double> samples;
  for (int k = 1; end > 0 && k <= times; ++k) {
    samples.push_back(drive.at(scattered_centre(grid, k), end * (static_cast<double>(k) / times)));
  }
  for (Index j = 0; drive.varies_in_space && j < grid.rows(); ++j) {
    for (Index i = 0; i < grid.cells; ++i) {
      const Site site = site_of(grid, i + j * grid.step(1));
      samples.insert(samples.end(), {drive.at(site, 0), drive.at(site, end)});
    }
  }
  if (drive.key.starts_with("boundary.")) {
    samples.push_back(drive.at({}, 0));
  }
  return Digester().of(samples);
}

/// The key's expression for the component of E along an axis, on its faces.
Trait given_E(const Case& setup, const std::string& key, std::size_t axis) {
  const Grid& grid = setup.model.grid;
  const Profile given = read_profile(setup.settings, grid, key);
  Field values(grid.face_shape(axis));
  values.for_each_index([&](Index k) {
    const Site site = site_of(grid, k, axis == 0, axis == 1);
    values[k] = given(site.x * setup.units.length, site.y * setup.units.length);
  });
  return Digester().of(values);
}

/// What Gauss's law leaves as it was given, in an expression or in a table.
Trait curl_of_E(const Grid& grid, const State& state, Digester& digester) {
  std::vector<double> curl;
  curl.reserve(static_cast<std::size_t>(grid.cell_count()));
  double size = 0;
  for (Index j = 1; j < grid.cells_y; ++j) {
    for (Index i = 1; i < grid.cells; ++i) {
      curl.push_back((state.Ey(i, j) - state.Ey(i - 1, j)) / grid.h() -
                     (state.Ex(i, j) - state.Ex(i, j - 1)) / grid.width(1));
      size += std::abs(state.Ey(i, j)) / grid.h() + std::abs(state.Ex(i, j)) / grid.width(1);
    }
  }
  Trait trait = digester.of(curl);
  trait.back() += size;
  return trait;
}

void add_traits_of_plane(const Case& setup, Digester& digester,
                         std::map<std::string, Trait>& traits) {
  const Grid& grid = setup.model.grid;
  traits["grid.y_min"] = {grid.y_min * setup.units.length};
  traits["grid.y_max"] = {grid.y_max * setup.units.length};
  traits.erase("the initial Ey");
  traits["the curl of the initial E"] = curl_of_E(grid, setup.initial, digester);
  if (setup.model.three_components) {
    // Either may be nothing but the rounding of what made the other solenoidal.
    Trait& Bx = traits["the initial Bx"];
    Trait& By = traits["the initial By"];
    Bx.back() = By.back() = Bx.back() + By.back();
  }
}

}  // namespace

std::map<std::string, std::string> words(const Case& setup) {
  std::string species;
  for (const std::string& name : setup.settings.subsections("species")) {
    species += fmt::format("{}{}", species.empty() ? "" : ", ", name);
  }
  return {{"scheme.name", setup.scheme->name},
          {"grid.boundary",
           std::string(boundary_names.at(static_cast<std::size_t>(setup.model.grid.boundary)))},
          {"grid.cells", std::to_string(setup.model.grid.cells)},
          {"units", setup.units.si ? "SI" : "scaled"},
          {"species", species.empty() ? "none" : species}};
}

std::map<std::string, Trait> traits(const Case& setup) {
  const Model& model = setup.model;
  const Units& units = setup.units;
  std::map<std::string, Trait> traits{{"model.lambda", {model.lambda}},
                                      {"grid.x_min", {model.grid.x_min * units.length}},
                                      {"grid.x_max", {model.grid.x_max * units.length}},
                                      {"units.density", {units.density}},
                                      {"units.mass", {units.mass}}};
  const std::vector<Population> all = populations(setup);
  for (const Population& species : all) {
    const std::string section = "species." + species.name;
    traits[section + ".charge"] = {species.charge * units.charge};
    traits[section + ".mass"] = {species.mass * units.mass};
    traits[section + ".temperature"] = {species.temperature};
  }
  for (const Species& species : model.species) {
    traits[species_key(species.name, "gamma")] = {species.gamma};
  }
  const std::vector<std::string> names = unknown_names(model);
  const std::vector<const Field*> fields = setup.initial.unknowns();
  Digester digester;
  double charges = 0;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    // Ex follows from the rest, and magnifies their rounding.
    if (fields[i] != &setup.initial.Ex) {
      traits["the initial " + names[i]] = digester.of(*fields[i]);
    }
  }
  for (const Population& species : all) {
    charges += std::abs(species.charge) * traits["the initial n_" + species.name].back();
  }
  // A neutral background may be nothing but the rounding of the species' charges.
  Trait& background = traits["model.background"] = digester.of(model.background);
  background.back() += charges;
  if (model.grid.is_plane()) {
    add_traits_of_plane(setup, digester, traits);
  }
  return traits;
}

Trait incident_wave(const Model& model, double time) {
  const auto wave = [&](Site /*site*/, double when) { return model.incident_Ey(when); };
  return digest({"fields.incident_Ey", wave}, model.grid, model.incident_Ey ? time : 0);
}

std::map<std::string, Extra<std::string>> extra_words(const Case& setup) {
  const Model& model = setup.model;
  const auto kind = [&](Side side) {
    return std::string(boundary_names.at(static_cast<std::size_t>(model.grid.kind(side))));
  };
  std::map<std::string, Extra<std::string>> words{
      {"model.fields", {model.electrostatic ? "electrostatic" : "maxwell", "maxwell"}},
      {"the number of components", {model.three_components ? "3" : "2", "2"}},
      {"the Boltzmann species", {model.boltzmann ? model.boltzmann->name : "none", "none"}},
      {"grid.boundary_right", {kind(Side::right), kind(Side::left)}},
      {"grid.cells_y",
       {model.grid.is_plane() ? std::to_string(model.grid.cells_y) : "not given", "not given"}}};
  if (model.grid.is_plane()) {
    for (const Side side : sides_across(1)) {
      words[fmt::format("the {} side", name_of(side))] = {kind(side), "not given"};
    }
  }
  for (const Species& species : model.species) {
    words[species_key(species.name, "pressure")] = {species.has_energy ? "given" : "not given",
                                                    "not given"};
  }
  for (const Side side : model.grid.sides()) {
    words[side_key(side, "potential")] = {model.outside(side).potential ? "given" : "floating",
                                          "floating"};
  }
  return words;
}

std::map<std::string, Extra<Trait>> extra_traits(const Case& setup, double time) {
  const Model& model = setup.model;
  std::map<std::string, Extra<Trait>> traits;
  const Trait no_profile{0, 0};
  const auto friction_key = [](const Species& one, const Species& other) {
    return fmt::format("the friction of {} and {}", one.name, other.name);
  };
  // Every key that the case could have, so that one which it has lost is missed.
  for (auto species = model.species.begin(); species != model.species.end(); ++species) {
    traits[species_key(species->name, "gas_friction")] = {{species->gas_friction}, {0}};
    traits[species_key(species->name, "source")] = {no_profile, no_profile};
    for (const std::string_view force : force_names) {
      traits[species_key(species->name, force)] = {no_profile, no_profile};
    }
    for (auto other = species + 1; other != model.species.end(); ++other) {
      traits[friction_key(*species, *other)] = {{0}, {0}};
    }
  }
  traits["fields.incident_Ez"] = {no_profile, no_profile};

  for (const Friction& friction : model.frictions) {
    const auto [first, second] = std::minmax(friction.first, friction.second);
    traits[friction_key(model.species[first], model.species[second])].value = {
        friction.coefficient};
  }
  for (const NamedDrive& drive : drives_of(model)) {
    if (drive.key != "fields.incident_Ey") {
      traits[drive.key + (drive.key.ends_with(".potential") ? " in time" : "")] = {
          digest(drive, model.grid, time), no_profile};
    }
  }
  for (std::size_t axis = 0; axis < model.grid.dimensions(); ++axis) {
    const std::string key = axis == 0 ? "fields.Ex" : "fields.Ey";
    traits[key] = {is_set(setup.settings, key) ? given_E(setup, key, axis) : no_profile,
                   no_profile};
  }
  if (model.boltzmann) {
    traits["the peak of n_" + model.boltzmann->name] = {{model.boltzmann->density}, {0}};
  }
  return traits;
}

bool same(const Trait& a, const Trait& b) {
  constexpr double tolerance = 1e-13;
  return a.size() == b.size() && std::abs(a.front() - b.front()) <=
                                     tolerance * std::max(std::abs(a.back()), std::abs(b.back()));
}

}  // namespace apem::identity
