#pragma once

#include <algorithm>

#include "apem/solver/model.hpp"

namespace apem {

inline bool both_signs_move(const Model& model) {
  const auto any = [&](double sign) {
    return std::ranges::any_of(model.species,
                               [&](const Species& s) { return sign * s.charge > 0; });
  };
  return any(1) && any(-1);
}

/// Whether the plasma can carry B along. A fixed background holds it in place.
inline bool carries_B(const Model& model) { return !model.electrostatic && both_signs_move(model); }

}  // namespace apem
