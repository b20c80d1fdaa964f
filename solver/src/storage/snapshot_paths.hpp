#pragma once

#include <string>

#include "apem/solver/unknowns.hpp"

/// Where a snapshot keeps each unknown.
namespace apem {

/// Under an iteration's meshes.
std::string mesh_path(const Model& model, const Unknown& unknown);

inline bool is_staggered(const Unknown& unknown) {
  return unknown.on_faces(0) || unknown.on_faces(1);
}

/// XDMF readers take no values on faces, so a plane has a staggered unknown at cell centres too.
inline std::string centred_path(const Unknown& unknown) { return "centred/" + unknown.name; }

}  // namespace apem
