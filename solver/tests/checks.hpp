#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <source_location>
#include <string_view>

// Each Boost.Test macro takes a while to compile, so the commonest checks are functions.
namespace apem::testing {

inline void check(bool holds, std::string_view what = "",
                  std::source_location at = std::source_location::current()) {
  BOOST_TEST(holds, at.file_name() << ':' << at.line() << ": " << what);
}

/// The tolerance is relative. NaN fails.
inline void check_close(double found, double wanted, double tolerance = 1e-13,
                        std::source_location at = std::source_location::current()) {
  BOOST_TEST(std::fabs(found - wanted) <= tolerance * std::fabs(wanted),
             at.file_name() << ':' << at.line() << ": wanted " << wanted << ", got " << found
                            << ", off by " << found - wanted);
}

inline void check_below(double found, double bound,
                        std::source_location at = std::source_location::current()) {
  BOOST_TEST(std::fabs(found) < bound,
             at.file_name() << ':' << at.line() << ": " << found << " is not below " << bound);
}

inline void check_text(std::string_view found, std::string_view wanted,
                       std::source_location at = std::source_location::current()) {
  BOOST_TEST(found == wanted, at.file_name() << ':' << at.line() << ": wanted <" << wanted
                                             << ">, got <" << found << ">");
}

/// Millions of cell updates over code that the other tests cover. The sanitizers leave these out.
inline auto long_run() { return boost::unit_test::label("long"); }

}  // namespace apem::testing
