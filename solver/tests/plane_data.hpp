#pragma once

#include <filesystem>
#include <vector>

#include "apem/solver/settings.hpp"

namespace apem::testing {

/// Two unlike fluids on 5 × 3 cells of 0.4 × 0.5, over a wall, with these keys changed.
inline Settings small_plane(const std::vector<Settings::Entry>& changes = {}) {
  Settings settings = Settings::read(std::filesystem::path(APEM_TEST_DATA) / "plane.ini");
  for (const auto& [key, value] : changes) {
    settings.set(key, value);
  }
  return settings;
}

}  // namespace apem::testing
