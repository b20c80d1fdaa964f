#pragma once

#include <array>

#include "apem/solver/state.hpp"
#include "apem/solver/unknowns.hpp"

/// The one description of the unknowns. `Unknowns` spells it out for a model; code in the time
/// loop, which must not allocate, reads it here.
namespace apem {

using Parity = Unknown::Parity;

template <class Owner>
struct UnknownKind {
  Field Owner::* field;
  std::string_view symbol;
  Unknown::Quantity quantity;
  char component;
  Unknown::Place place;
  Parity parity;
};

inline constexpr std::array<UnknownKind<Fluid>, 3> fluid_kinds{
    {{&Fluid::n, "n", Unknown::Quantity::density, 0, Unknown::Place::cells, Parity::even},
     {&Fluid::qx, "nux", Unknown::Quantity::flux, 'x', Unknown::Place::cells, Parity::odd},
     {&Fluid::qy, "nuy", Unknown::Quantity::flux, 'y', Unknown::Place::cells, Parity::even}}};

inline constexpr std::array<UnknownKind<State>, 3> field_kinds{
    {{&State::Ex, "Ex", Unknown::Quantity::electric, 'x', Unknown::Place::faces, Parity::odd},
     {&State::Ey, "Ey", Unknown::Quantity::electric, 'y', Unknown::Place::cells, Parity::odd},
     {&State::Bz, "Bz", Unknown::Quantity::magnetic, 'z', Unknown::Place::faces, Parity::even}}};

/// Calls `visit(field, kind)` for each species' unknowns, then for the fields.
template <class AnyState, class Visit>
void for_each_unknown(AnyState& state, const Visit& visit) {
  for (auto& fluid : state.fluids) {
    for (const UnknownKind<Fluid>& kind : fluid_kinds) {
      visit(fluid.*kind.field, kind);
    }
  }
  for (const UnknownKind<State>& kind : field_kinds) {
    visit(state.*kind.field, kind);
  }
}

}  // namespace apem
