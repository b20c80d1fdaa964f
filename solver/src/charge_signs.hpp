#pragma once

#include <algorithm>

#include "apem/solver/model.hpp"

namespace apem {

/// Only then can the plasma carry Bz along. A fixed background holds it in place.
inline bool both_signs_move(const Model& model) {
  const auto any = [&](double sign) {
    return std::ranges::any_of(model.species,
                               [&](const Species& s) { return sign * s.charge > 0; });
  };
  return any(1) && any(-1);
}

}  // namespace apem
