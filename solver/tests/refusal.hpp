#pragma once

#include <boost/test/unit_test.hpp>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/errors.hpp"
#include "checks.hpp"

namespace apem::testing {

/// The message of the InputError that the action throws.
template <class Action>
std::string refusal_of(const Action& action) {
  try {
    static_cast<void>(action());
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was refused";
}

inline void check_holds(const std::string& message, std::string_view part) {
  BOOST_TEST(message.find(part) != std::string::npos, "wanted <" << part << ">, got: " << message);
}

/// Checks that the action throws an InputError whose message holds `cause`.
template <class Action>
void check_refusal(const Action& action, std::string_view cause) {
  check_holds(refusal_of(action), cause);
}

/// Checks what `outcome` makes of each text. A result "!WORDS" wants an InputError with those
/// words.
inline void check_each(const std::function<std::string(const std::string&)>& outcome,
                       const std::vector<std::pair<std::string, std::string>>& wanted,
                       std::source_location at = std::source_location::current()) {
  for (const auto& [text, result] : wanted) {
    BOOST_TEST_INFO_SCOPE(text.substr(0, 200));
    try {
      check_text(outcome(text), result, at);
    } catch (const InputError& error) {
      check(
          result.starts_with('!') && std::string(error.what()).find(result.substr(1)) != text.npos,
          error.what(), at);
    }
  }
}

}  // namespace apem::testing
