#pragma once

#include <boost/test/unit_test.hpp>
#include <string>
#include <string_view>

#include "apem/solver/errors.hpp"

namespace apem::testing {

/// Checks that the action throws an InputError whose message holds `cause`.
template <class Action>
void check_refusal(const Action& action, std::string_view cause) {
  std::string message = "nothing was refused";
  try {
    static_cast<void>(action());
  } catch (const InputError& error) {
    message = error.what();
  }
  BOOST_TEST(message.find(cause) != std::string::npos,
             "wanted <" << cause << ">, got: " << message);
}

}  // namespace apem::testing
