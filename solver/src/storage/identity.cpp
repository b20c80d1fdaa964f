#include "storage/identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <span>

#include "case/keys.hpp"

namespace apem::identity {
namespace {

/// Irregular weights, so that no symmetry or shift of a profile leaves the sum unchanged.
Trait digest(std::span<const double> values) {
  // The standard fixes this sequence, which is part of the checkpoint format.
  std::minstd_rand weights;
  long double sum = 0;
  long double size = 0;
  for (const double value : values) {
    sum += value * (static_cast<double>(weights()) / std::minstd_rand::modulus);
    size += std::abs(value);
  }
  return {static_cast<double>(sum), static_cast<double>(size)};
}

}  // namespace

std::map<std::string, std::string> words(const Case& setup) {
  std::string species;
  for (const Species& each : setup.model.species) {
    species += fmt::format("{}{}", species.empty() ? "" : ", ", each.name);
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
  for (const Species& species : model.species) {
    const std::string section = "species." + species.name;
    traits[section + ".charge"] = {species.charge * units.charge};
    traits[section + ".mass"] = {species.mass * units.mass};
    traits[section + ".temperature"] = {species.temperature};
    traits[section + ".gamma"] = {species.gamma};
  }
  const std::vector<std::string> names = unknown_names(model);
  const std::vector<const Field*> fields = setup.initial.unknowns();
  double charges = 0;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    // Ex follows from the rest, and magnifies their rounding.
    if (fields[i] != &setup.initial.Ex) {
      traits["the initial " + names[i]] = digest(fields[i]->values());
    }
  }
  for (const Species& species : model.species) {
    charges += std::abs(species.charge) * traits["the initial n_" + species.name].back();
  }
  // A neutral background may be nothing but the rounding of the species' charges.
  Trait& background = traits["model.background"] = digest(model.background.values());
  background.back() += charges;
  return traits;
}

Trait incident_wave(const Model& model, double time) {
  std::vector<double> samples(model.incident_Ey && time > 0 ? 251 : 0);
  for (std::size_t k = 0; k < samples.size(); ++k) {
    samples[k] = model.incident_Ey(time * (static_cast<double>(k + 1) / 251));
  }
  return digest(samples);
}

bool same(const Trait& a, const Trait& b) {
  constexpr double tolerance = 1e-13;
  return a.size() == b.size() && std::abs(a.front() - b.front()) <=
                                     tolerance * std::max(std::abs(a.back()), std::abs(b.back()));
}

}  // namespace apem::identity
