#pragma once

#include <fmt/format.h>

#include <string_view>

#include "apem/solver/case.hpp"

namespace apem {

/// Adds the warning "ORIGIN: KEY: CAUSE", which has the form of a refusal.
inline void add_warning(Case& setup, std::string_view key, std::string_view cause) {
  setup.warnings.push_back(fmt::format("{}: {}: {}", setup.settings.origin(), key, cause));
}

}  // namespace apem
