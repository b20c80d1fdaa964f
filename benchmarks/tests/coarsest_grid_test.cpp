#include "timing/coarsest_grid.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

namespace apem::benchmarks {

BOOST_AUTO_TEST_SUITE(grid_search)

BOOST_AUTO_TEST_CASE(it_finds_the_grid_whatever_the_true_order) {
  for (const double declared : {2.0, 4.0}) {
    for (const double order : {1.3, 2.0, 3.4, 5.0}) {
      for (const double needed : {17.5, 100.5, 673.5}) {
        int runs = 0;
        const auto error_on = [&](Index cells) {
          ++runs;
          return 1e-5 * std::pow(needed / static_cast<double>(cells), order);
        };
        const GridError found =
            coarsest_grid(error_on, declared, 1e-5, 8, 10'000).value_or(GridError{});
        BOOST_TEST(runs <= 15);
        BOOST_TEST(found.error == error_on(found.cells));
        BOOST_TEST(static_cast<double>(found.cells) > needed);
        BOOST_TEST(static_cast<double>(found.cells) < 1.01 * needed + 1);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(it_passes_over_grids_that_break_down) {
  const auto error_on = [](Index cells) { return cells < 50 ? std::nan("") : 1e-9; };
  BOOST_TEST(coarsest_grid(error_on, 2, 1e-5, 8, 1000).value_or(GridError{}).cells == 50);
}

BOOST_AUTO_TEST_CASE(it_keeps_to_its_range) {
  const auto stalled = [](Index cells) {
    BOOST_TEST((cells >= 8 && cells <= 1000));
    return 2e-5;
  };
  BOOST_TEST(!coarsest_grid(stalled, 4, 1e-5, 8, 1000).has_value());
  BOOST_TEST(coarsest_grid(stalled, 4, 1e-4, 8, 1000).value_or(GridError{}).cells == 8);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::benchmarks
