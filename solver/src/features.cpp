#include <algorithm>
#include <array>

#include "apem/solver/model.hpp"

namespace apem {
namespace {

/// In the order of `Feature`.
constexpr std::array<std::string_view, 11> feature_words{"three components",
                                                         "an energy equation",
                                                         "the electrostatic model",
                                                         "Boltzmann electrons",
                                                         "friction",
                                                         "a source of particles",
                                                         "an external force",
                                                         "a different boundary on each side",
                                                         "an inflow boundary",
                                                         "an electrode",
                                                         "two dimensions"};

}  // namespace

bool has(const Model& model, Feature feature) {
  const auto any_species = [&](const auto& test) {
    return std::ranges::any_of(model.species, test);
  };
  const auto any_side = [&](Boundary kind) {
    return std::ranges::any_of(model.grid.sides(),
                               [&](Side side) { return model.grid.kind(side) == kind; });
  };
  switch (feature) {
    case Feature::three_components:
      return model.three_components;
    case Feature::energy:
      return any_species(&Species::has_energy);
    case Feature::electrostatic:
      return model.electrostatic;
    case Feature::boltzmann:
      return model.boltzmann.has_value();
    case Feature::friction:
      return !model.frictions.empty() ||
             any_species([](const Species& s) { return s.gas_friction > 0; });
    case Feature::sources:
      return any_species([](const Species& s) { return static_cast<bool>(s.source); });
    case Feature::forces:
      return any_species([](const Species& s) { return s.force[0] || s.force[1] || s.force[2]; });
    case Feature::unlike_sides:
      return model.grid.kind(Side::left) != model.grid.kind(Side::right) ||
             (model.grid.is_plane() && model.grid.kind(Side::bottom) != model.grid.kind(Side::top));
    case Feature::inflow:
      return any_side(Boundary::inflow);
    case Feature::electrode:
      return any_side(Boundary::electrode);
    case Feature::plane:
      return model.grid.is_plane();
  }
  return false;
}

std::vector<Feature> all_features() {
  std::vector<Feature> all;
  for (std::size_t i = 0; i < feature_words.size(); ++i) {
    all.push_back(static_cast<Feature>(i));
  }
  return all;
}

std::vector<Feature> features_of(const Model& model) {
  std::vector<Feature> found = all_features();
  std::erase_if(found, [&](Feature feature) { return !has(model, feature); });
  return found;
}

std::optional<Feature> first_not_taken(std::span<const Feature> needed,
                                       std::span<const Feature> taken) {
  const auto missing = std::ranges::find_if(
      needed, [&](Feature feature) { return std::ranges::count(taken, feature) == 0; });
  return missing == needed.end() ? std::nullopt : std::optional(*missing);
}

std::optional<Feature> first_not_taken(const Model& model, std::span<const Feature> taken) {
  return first_not_taken(features_of(model), taken);
}

std::string_view words_for(Feature feature) {
  return feature_words.at(static_cast<std::size_t>(feature));
}

}  // namespace apem
