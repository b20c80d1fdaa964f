#include "case/feature_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/keys.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

/// The keys that can give a model this feature, unless it is that of three components.
std::vector<std::string> keys_for(const Case& setup, Feature feature) {
  const Settings& settings = setup.settings;
  std::vector<std::string> keys;
  const auto of_species = [&](std::string_view last) {
    for (const Species& species : setup.model.species) {
      keys.push_back(species_key(species.name, last));
    }
  };
  switch (feature) {
    case Feature::three_components:
      break;
    case Feature::energy:
      of_species("pressure");
      keys.emplace_back("initial.table");
      break;
    case Feature::electrostatic:
      return {"model.fields"};
    case Feature::boltzmann:
      return {species_key(setup.model.boltzmann.value_or(BoltzmannElectrons{}).name, "boltzmann")};
    case Feature::friction:
      for (const auto& [pair, text] : settings.entries("friction")) {
        keys.push_back("friction." + pair);
      }
      of_species("gas_friction");
      break;
    case Feature::sources:
      of_species("source");
      break;
    case Feature::forces:
      std::ranges::for_each(force_names, of_species);
      break;
    case Feature::unlike_sides:
      for (const Side side : setup.model.grid.sides()) {
        if (setup.model.grid.along(axis_of(side)).boundary_right) {
          keys.push_back(own_kind_key(side));
        }
      }
      break;
    case Feature::plane:
      return {"grid.cells_y"};
    case Feature::inflow:
    case Feature::electrode:
      const Boundary kind = feature == Feature::inflow ? Boundary::inflow : Boundary::electrode;
      return {kind_key(settings, setup.model.grid.boundary == kind ? Side::left : Side::right)};
  }
  return keys;
}

}  // namespace

std::optional<std::string> key_for_third_component(const Case& setup, const InitialTable& table) {
  std::vector<std::string> keys{"fields.Bx", "fields.By", "fields.Az", "fields.Ez",
                                "fields.incident_Ez"};
  std::vector<std::string> columns{"Bx", "By", "Ez"};
  for (const std::string& name : setup.settings.subsections("species")) {
    keys.insert(keys.end(),
                {species_key(name, "uz"), species_key(name, "force_z"),
                 inflow_key(Side::left, "uz", name), inflow_key(Side::right, "uz", name)});
    columns.insert(columns.end(), {"uz_" + name, "nuz_" + name});
  }
  // The keys that the case gave come before the defaults of 0 that they brought.
  for (const bool nonzero : {true, false}) {
    for (const std::string& key : keys) {
      if (nonzero ? is_set(setup.settings, key) : setup.settings.has(key)) {
        return key;
      }
    }
    if (std::ranges::any_of(columns, [&](const std::string& name) { return table.has(name); })) {
      return "initial.table";
    }
  }
  return {};
}

void require_taken_features(const Case& setup, const InitialTable& table) {
  const std::optional<Feature> feature = first_not_taken(setup.model, setup.scheme->takes);
  if (!feature) {
    return;
  }
  const std::vector<std::string> keys = keys_for(setup, *feature);
  auto given =
      std::ranges::find_if(keys, [&](const auto& key) { return is_set(setup.settings, key); });
  if (given == keys.end()) {
    given = std::ranges::find_if(keys, [&](const auto& key) { return setup.settings.has(key); });
  }
  std::vector<std::string> able;
  for (const SchemeInfo* scheme : schemes()) {
    if (!first_not_taken(setup.model, scheme->takes)) {
      able.push_back(scheme->name);
    }
  }
  setup.settings.reject(
      given != keys.end() ? *given : key_for_third_component(setup, table).value_or("scheme.name"),
      fmt::format("the scheme {} does not take {}. {}", setup.scheme->name, words_for(*feature),
                  able.empty() ? "No scheme takes this model"
                               : "The schemes that take this model are " + input::join(able)));
}

}  // namespace apem
