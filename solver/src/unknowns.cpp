#include "apem/solver/unknowns.hpp"

#include <algorithm>
#include <stdexcept>

#include "input/text.hpp"
#include "unknown_kinds.hpp"

namespace apem {
namespace {

struct Measurement {
  std::string_view unit;
  std::array<int, 4> dimension;
};

/// In the order of `Quantity`.
constexpr std::array<Measurement, 5> measurements{{{"m⁻³", {-3, 0, 0, 0}},
                                                   {"m⁻² s⁻¹", {-2, 0, -1, 0}},
                                                   {"V/m", {1, 1, -3, -1}},
                                                   {"T", {0, 1, -2, -1}},
                                                   {"Pa", {-1, 1, -2, 0}}}};

std::size_t index_among(const std::vector<Unknown>& all, Quantity quantity, char component,
                        std::optional<std::size_t> species) {
  for (const Unknown& each : all) {
    if (each.quantity == quantity && each.component == component && each.species == species) {
      return each.index;
    }
  }
  throw std::out_of_range("the model has no such unknown");
}

}  // namespace

double Unknown::scale(const Units& units) const {
  const std::array scales{units.density, units.density * units.velocity(), units.electric,
                          units.magnetic, units.density * units.energy()};
  return scales.at(static_cast<std::size_t>(quantity));
}

std::string Unknown::label(const Units& units) const {
  return units.si ? name + " (" + std::string(unit) + ")" : name;
}

Unknowns::Unknowns(const Model& model) {
  for_each_kind(model, [&](const auto& kind, std::optional<std::size_t> species) {
    const auto& [unit, dimension] = measurements.at(static_cast<std::size_t>(kind.quantity));
    std::string name(kind.symbol);
    if (species) {
      name += "_" + model.species[*species].name;
    } else if (model.boltzmann && kind.quantity == Quantity::density) {
      name += "_" + model.boltzmann->name;
    }
    all_.push_back({all_.size(), name, species, kind.quantity, kind.component, kind.place,
                    kind.parity, unit, dimension,
                    model.grid.is_plane() ? kind.place_y : Place::cells, kind.parity_y});
  });
}

const Unknown* Unknowns::find(std::string_view name) const {
  const auto found = std::ranges::find_if(
      all_, [&](const Unknown& each) { return input::same_letters(each.name, name); });
  return found == all_.end() ? nullptr : &*found;
}

std::size_t Unknowns::n(std::size_t species) const {
  return index_among(all_, Quantity::density, 0, species);
}

std::size_t Unknowns::p(std::size_t species) const {
  return index_among(all_, Quantity::pressure, 0, species);
}

std::size_t Unknowns::q(std::size_t species, char component) const {
  return index_among(all_, Quantity::flux, component, species);
}

std::size_t Unknowns::E(char component) const {
  return index_among(all_, Quantity::electric, component, std::nullopt);
}

std::size_t Unknowns::B(char component) const {
  return index_among(all_, Quantity::magnetic, component, std::nullopt);
}

std::vector<std::string> unknown_names(const Model& model) {
  std::vector<std::string> names;
  for (const Unknown& unknown : Unknowns(model)) {
    names.push_back(unknown.name);
  }
  return names;
}

}  // namespace apem
