// What a case refuses, and what it warns of.
#pragma once

#include <fmt/format.h>

#include "apem/solver/case.hpp"
#include "refusal.hpp"

namespace apem::testing {

inline void check_unreadable(const Settings& settings, std::string_view cause) {
  check_refusal([&] { return Case(settings); }, cause);
}

/// The case has one warning, which holds these words; with no words, it has none.
inline void check_only_warning(const Settings& settings, std::string_view words) {
  const Case setup(settings);
  BOOST_TEST_REQUIRE(setup.warnings.size() == (words.empty() ? 0U : 1U),
                     words << fmt::format(" {}", fmt::join(setup.warnings, "; ")));
  if (!words.empty()) {
    check_holds(setup.warnings[0], words);
  }
}

}  // namespace apem::testing
