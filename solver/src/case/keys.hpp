#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "apem/solver/settings.hpp"

namespace apem {

/// Refuses keys that a case does not have.
void check_case_keys(const Settings& settings);

/// Gives the key its default unless it is set, so that the settings record the whole run.
template <class Value>
void set_default(Settings& settings, std::string_view key, const Value& value) {
  if (!settings.has(key)) {
    settings.set(key, value);
  }
}

double positive_number(const Settings& settings, std::string_view key);
double number_at_least(const Settings& settings, std::string_view key, double least);
std::int64_t integer_at_least(const Settings& settings, std::string_view key, std::int64_t least);

std::string species_key(std::string_view species, std::string_view key);

}  // namespace apem
