#pragma once

#include <array>
#include <optional>

#include "apem/solver/state.hpp"
#include "apem/solver/unknowns.hpp"

/// The one description of the unknowns. `Unknowns` spells it out for a model; code in the time
/// loop, which must not allocate, reads it here.
namespace apem {

using Parity = Unknown::Parity;
using Place = Unknown::Place;
using Quantity = Unknown::Quantity;

template <class Owner>
struct UnknownKind {
  Field Owner::* field;
  std::string_view symbol;
  Quantity quantity;
  char component;
  /// Along x and along y.
  Place place, place_y;
  Parity parity, parity_y;
  /// Empty if every model has it.
  std::optional<Feature> needs{};
};

// clang-format off
inline constexpr std::array<UnknownKind<Fluid>, 5> fluid_kinds{{
    {&Fluid::n,  "n",   Quantity::density,  0,   Place::cells, Place::cells, Parity::even, Parity::even},
    {&Fluid::qx, "nux", Quantity::flux,     'x', Place::cells, Place::cells, Parity::odd,  Parity::even},
    {&Fluid::qy, "nuy", Quantity::flux,     'y', Place::cells, Place::cells, Parity::even, Parity::odd},
    {&Fluid::qz, "nuz", Quantity::flux,     'z', Place::cells, Place::cells, Parity::even, Parity::even, Feature::three_components},
    {&Fluid::p,  "p",   Quantity::pressure, 0,   Place::cells, Place::cells, Parity::even, Parity::even, Feature::energy}}};

inline constexpr std::array<UnknownKind<State>, 7> field_kinds{{
    {&State::boltzmann_n, "n", Quantity::density, 0, Place::cells, Place::cells, Parity::even, Parity::even, Feature::boltzmann},
    {&State::Ex, "Ex", Quantity::electric, 'x', Place::faces, Place::cells, Parity::odd,  Parity::odd},
    {&State::Ey, "Ey", Quantity::electric, 'y', Place::cells, Place::faces, Parity::odd,  Parity::odd},
    {&State::Ez, "Ez", Quantity::electric, 'z', Place::cells, Place::cells, Parity::odd,  Parity::odd,  Feature::three_components},
    {&State::Bx, "Bx", Quantity::magnetic, 'x', Place::cells, Place::faces, Parity::even, Parity::even, Feature::three_components},
    {&State::By, "By", Quantity::magnetic, 'y', Place::faces, Place::cells, Parity::even, Parity::even, Feature::three_components},
    {&State::Bz, "Bz", Quantity::magnetic, 'z', Place::faces, Place::faces, Parity::even, Parity::even}}};
// clang-format on

/// Calls `visit(kind, species)` for each unknown of a model. A field's `species` is empty.
template <class Visit>
void for_each_kind(const Model& model, const Visit& visit) {
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    for (const UnknownKind<Fluid>& kind : fluid_kinds) {
      if (kind.needs == Feature::energy ? model.species[s].has_energy
                                        : !kind.needs || has(model, *kind.needs)) {
        visit(kind, std::optional(s));
      }
    }
  }
  for (const UnknownKind<State>& kind : field_kinds) {
    if (!kind.needs || has(model, *kind.needs)) {
      visit(kind, std::optional<std::size_t>());
    }
  }
}

/// Calls `visit(field, kind)` for each unknown that a state has, in the same order.
template <class AnyState, class Visit>
void for_each_unknown(AnyState& state, const Visit& visit) {
  const auto visit_all = [&](auto& owner, const auto& kinds) {
    for (const auto& kind : kinds) {
      if (!kind.needs || (owner.*kind.field).size() > 0) {
        visit(owner.*kind.field, kind);
      }
    }
  };
  for (auto& fluid : state.fluids) {
    visit_all(fluid, fluid_kinds);
  }
  visit_all(state, field_kinds);
}

}  // namespace apem
