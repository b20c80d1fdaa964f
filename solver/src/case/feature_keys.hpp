#pragma once

#include <optional>
#include <string>

#include "apem/solver/case.hpp"
#include "case/initial_table.hpp"

namespace apem {

/// The first key that asks for three components, whatever its value.
std::optional<std::string> key_for_third_component(const Case& setup, const InitialTable& table);

/// Refuses a model that the scheme does not take, by the key that asks for it.
void require_taken_features(const Case& setup, const InitialTable& table);

}  // namespace apem
